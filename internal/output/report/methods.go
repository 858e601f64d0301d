package report

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/version"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
)

// methodsView is a paragraph for a paper, and the works that it cites.
type methodsView struct {
	Text       string
	References []string
}

// keys is a table of a spec. The paragraph reads keys and not configs, so that it knows no node's package.
type keys map[string]engine.Param

func (k keys) text(name string) string {
	text, _ := k[name].Text()
	return text
}

func (k keys) list(name string) (texts []string) {
	items, _ := k[name].List()
	for _, item := range items {
		text, _ := item.Text()
		texts = append(texts, text)
	}
	return texts
}

// methods writes the paragraph, a sentence at a time.
type methods struct {
	plan        engine.Plan
	spec        *engine.Spec
	result      *engine.Result
	Data, Nodes map[string]keys
	sentences   []string
	cited       map[string]bool
}

func newMethods(plan engine.Plan, spec *engine.Spec, result *engine.Result) (*methods, error) {
	m := &methods{plan: plan, spec: spec, result: result, cited: map[string]bool{}}
	text, err := json.Marshal(spec)
	if err == nil {
		err = json.Unmarshal(text, m)
	}
	if err != nil {
		return nil, fmt.Errorf("describing the methods: %w", err)
	}
	return m, nil
}

func (m *methods) view() methodsView {
	m.data()
	m.model()
	m.sampler()
	m.diagnostics()
	m.summaries()
	return methodsView{strings.Join(m.sentences, " "), slices.Sorted(maps.Keys(m.cited))}
}

// say adds a sentence, unless another group has given the same one.
func (m *methods) say(format string, args ...any) {
	if s := fmt.Sprintf(format, args...); !slices.Contains(m.sentences, s) {
		m.sentences = append(m.sentences, s)
	}
}

func (m *methods) cite(w work) string {
	m.cited[w.reference] = true
	return "(" + w.citation + ")"
}

// and lists the distinct items in words.
func and(items []string) string {
	var distinct []string
	for _, item := range items {
		if !slices.Contains(distinct, item) {
			distinct = append(distinct, item)
		}
	}
	if last := len(distinct) - 1; last > 0 {
		return strings.Join(distinct[:last], ", ") + " and " + distinct[last]
	}
	return strings.Join(distinct, "")
}

func (m *methods) data() {
	var sets, groups []string
	rows, gaps := 0, 0
	alike := true
	for _, d := range m.plan.Data {
		spec, name := m.spec.Data[d.Name()], d.Name()
		var conditions []string
		for _, column := range slices.Sorted(maps.Keys(spec.Where)) {
			conditions = append(conditions, column+" = "+spec.Where[column])
		}
		set := describe.Count(d.Rows(), "observation") + " of " + describe.Count(len(d.Columns()), "variable")
		if spec.N > 0 {
			set = "the covariance or correlation matrix of " + set
		}
		if conditions != nil {
			name = strings.Join(conditions, ", ")
		}
		if conditions != nil || len(m.plan.Data) > 1 {
			set += " (" + name + ")"
		}
		sets, groups = append(sets, set), append(groups, fmt.Sprintf("%s, n = %d", name, d.Rows()))
		rows, gaps = rows+d.Rows(), gaps+d.Missing()
		alike = alike && conditions != nil && slices.Equal(d.Columns(), m.plan.Data[0].Columns())
	}
	switch {
	case len(sets) > 1 && alike:
		m.say("We analysed %s of %s in %d groups (%s).", describe.Count(rows, "observation"),
			describe.Count(len(m.plan.Data[0].Columns()), "variable"), len(sets), strings.Join(groups, "; "))
	case len(sets) > 0:
		m.say("We analysed %s.", and(sets))
	}
	within := ""
	if len(sets) > 1 && alike {
		within = " within each group"
	}
	for _, d := range m.plan.Data {
		k := m.Data[d.Name()]
		if how, ok := map[string]string{
			"center": "centred", "standardize": "standardised", "rank-normal": "transformed to the normal scores of their ranks",
		}[k.text("transform")]; ok && (len(sets) == 1 || alike) {
			m.say("The variables were %s%s.", how, within)
		} else if ok {
			m.say("The variables of %s were %s.", d.Name(), how)
		}
		if k.text("missing") == "drop" {
			m.say("Rows with a missing value were left out.")
		}
		covariates := slices.DeleteFunc(k.list("adjust"), func(name string) bool { return slices.Contains(k.list("factor"), name) })
		for _, name := range k.list("factor") {
			covariates = append(covariates, name+" (as unordered categories)")
		}
		if len(covariates) > 0 {
			m.say("Every variable was adjusted for %s by linear regression within the model%s.", and(covariates), strings.Replace(within, " within", ", separately in", 1))
		}
	}
	if gaps > 0 {
		m.say("Missing values (%s) were treated as missing at random, and sampled within the model.", describe.Count(gaps, "cell"))
	}
}

func (m *methods) sampler() {
	var moves []string
	for _, move := range m.plan.Moves {
		name, ok := map[string]string{
			"nodewise": "updates of each variable's edges with its column of the precision matrix integrated out",
			"drj":      "double reversible jumps between graphs", "blockgibbs": "block Gibbs updates of the precision matrix",
			"slice": "slice sampling", "nuts": "the no-U-turn sampler", "rescale": "rescaling moves",
		}[move.Type]
		if !ok {
			name = "updates of " + and(move.Targets())
			if move.Method != "" {
				name = cmp.Or(m.layerUpdate(move.Target), name+" ("+move.Method+")")
			}
		}
		moves = append(moves, name)
	}
	release := "version " + version.String()
	if version.String() == "devel" {
		release = "development version"
	}
	if moves == nil {
		m.say("The model was run in Wishbone (%s).", release)
	} else {
		m.say("The posterior was sampled by Markov chain Monte Carlo in Wishbone (%s), using %s.", release, and(moves))
	}
	if len(m.result.Approximations) == 0 {
		m.say("Every step leaves the posterior exactly invariant.")
	} else {
		m.say("The sampler is approximate: %s.", strings.Join(m.result.Approximations, "; "))
	}
	run, thinned := m.spec.Run, ""
	if run.Thin > 1 {
		thinned = fmt.Sprintf(", one in every %d iterations", run.Thin)
	}
	m.say("We kept %s%s, after %s in each chain (seed %d).", describe.Length(m.result), thinned, describe.Count(*run.Warmup, "warm-up iteration"), run.Seed)
}

// layerUpdate words the move of a bundled layer.
func (m *methods) layerUpdate(node string) string {
	return map[string]string{
		"copula": "updates of the latent values", "studentt": "updates of the rows' weights", "gaussian": "draws of the missing values",
		"counts":   "updates of the latent log abundances",
		"repeated": "updates of the lagged effects and any missing values", "subjects": "draws of the subjects' means",
	}[m.Nodes[node].text("type")]
}

func (m *methods) diagnostics() {
	rhat, ess, mcse, relative := math.Inf(-1), math.Inf(1), -1.0, -1.0
	for _, v := range m.result.Variables {
		if !math.IsNaN(v.Rhat) {
			rhat = max(rhat, v.Rhat)
			if v.ESSBulk < ess {
				ess = v.ESSBulk
			}
			if v.MCSE/v.SD > relative {
				relative = v.MCSE / v.SD
			}
		}
	}
	for _, n := range graphview.Networks(&m.result.Findings) {
		for _, e := range n.Edges {
			if e.MCSE > mcse {
				mcse = e.MCSE
			}
		}
	}
	if rhat > 0 && !math.IsInf(ess, 0) {
		m.say("Among the monitored quantities, the largest rank-normalised split R-hat was %.3f and the smallest bulk effective sample size was %.0f %s.", rhat, ess, m.cite(vehtari()))
	}
	if mcse > 0 {
		m.say("The largest Monte Carlo standard error of an edge probability was %s.", describe.Number(mcse, 2))
	} else if relative > 0 {
		m.say("The largest Monte Carlo standard error of a mean was %s posterior standard deviations.", describe.Number(relative, 2))
	}
	if m.result.Partial {
		m.say("The run had not finished, so these results are provisional.")
	} else if !m.result.Converged {
		m.say("The run did not meet the criteria for convergence, so these results are provisional.")
	}
}

func (m *methods) summaries() {
	if slices.ContainsFunc(m.result.Networks, func(n engine.Network) bool { return n.Precision != nil || n.Strength != nil }) {
		m.say("Partial correlations and measures of the network are posterior means over all sampled graphs, with 90%% credible intervals.")
	} else if len(m.result.Networks) == 0 {
		m.say("Estimates are posterior means with 90%% credible intervals.")
	}
	if m.result.Table("communities") != nil {
		m.say("Communities were found by the Louvain method %s on the absolute partial correlations of posterior draws, and summarised as one partition.", m.cite(blondel()))
	}
	if thresholds := describe.Numbers(m.result.Table("overall_contrasts"), "threshold"); len(thresholds) > 0 {
		m.say("Groups were compared by the posterior probability that a partial correlation differs by more than %g, "+
			"and by the difference in overall strength (the sum of absolute partial correlations).", thresholds[0])
	}
}
