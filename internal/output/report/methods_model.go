package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// listedNodes is the most nodes of a general model that the paragraph spells out.
const listedNodes = 12

// model describes the layers, then the priors of the network, and then every other node as the spec gives it.
func (m *methods) model() {
	told := map[string]bool{}
	each := func(tell func(keys), types ...string) (count int) {
		for _, n := range m.plan.Nodes {
			if slices.Contains(types, n.Type) && (n.Info.Observed || n.Type != "gaussian") {
				tell(m.Nodes[n.Name])
				told[n.Name], count = true, count+1
			}
		}
		return count
	}
	layers := each(m.layer, "gaussian", "copula", "studentt", "counts", "dpmixture")
	series := each(m.repeated, "repeated")
	each(func(keys) {}, "subjects")   // told with its series
	each(func(keys) {}, "difference") // it only summarises the graphs
	graphs := each(func(k keys) { told[m.graphPrior(k)] = true }, "graph", "dpmixture")
	matrices := each(m.precisionPrior, "gwishart", "dpmixture")
	switch {
	case series > 1 && graphs >= matrices:
		m.say("Each group had its own networks.")
	case series > 0:
	case layers > 1 && matrices == layers && graphs == 1:
		m.say("The groups shared one graph, and each had its own precision matrix.")
	case layers > 1 && matrices == layers && graphs == layers:
		m.say("Each group had its own graph and precision matrix.")
	}
	var rest []string
	for _, n := range m.plan.Nodes {
		if !told[n.Name] && describe.Size(n) != "" {
			rest = append(rest, m.formula(n))
		}
	}
	if len(rest) > listedNodes {
		rest = append(rest[:listedNodes], fmt.Sprintf("and %d more nodes", len(rest)-listedNodes))
	}
	if rest != nil && layers+graphs > 0 {
		m.say("The rest of the model was: %s.", strings.Join(rest, "; "))
	} else if rest != nil {
		m.say("We fitted the Bayesian model: %s.", strings.Join(rest, "; "))
	}
}

func (m *methods) layer(k keys) {
	switch k.text("type") {
	case "gaussian":
		m.say("We fitted a Bayesian Gaussian graphical model.")
	case "copula":
		m.say("We fitted a Bayesian Gaussian copula graphical model by the extended rank likelihood %s, so partial correlations are those of the latent variables.", m.cite(hoff()))
	case "studentt":
		df := "degrees of freedom learned from the data"
		if !k["df"].IsZero() {
			df = plain(k["df"]) + " degrees of freedom"
		}
		m.say("We fitted a Bayesian graphical model with multivariate Student-t rows %s, with %s.", m.cite(finegold()), df)
	case "counts":
		m.counts(k)
	case "dpmixture":
		m.say("We fitted a Dirichlet process mixture of Gaussian graphical models, in which each cluster of rows has its own network.")
	}
	if mean, ok := k["mean"].Text(); ok {
		m.say("The mean of the rows was %s.", mean)
	}
}

// graphPrior returns the name of the node that it has described with the graph, if there is one.
func (m *methods) graphPrior(k keys) (told string) {
	prior, name := k["edge_prior"], k.text("edge_prior")
	parent := m.Nodes[name]
	_, isNumber := prior.Number()
	switch {
	case k.text("edges") == "complete":
		m.say("The graph was fixed to be complete.")
	case !k["edges"].IsZero():
		m.say("The graph was fixed in advance.")
	case prior.IsZero():
		m.say("Each edge had prior probability 0.5.")
	case isNumber:
		m.say("Each edge had prior probability %s.", plain(prior))
	case parent.text("type") == "beta":
		m.say("The edges had a common prior probability, which was learned under a Beta(%s, %s) prior.", plain(parent["a"]), plain(parent["b"]))
		told = name
	case parent.text("type") == "blocks":
		m.say("The prior on the graph was a stochastic block model with an unknown number of blocks %s.", m.cite(geng()))
		told = name
	case parent != nil:
		m.say("The prior probabilities of the edges were given by %s.", name)
	default:
		m.say("Each edge had a prior probability of its own, set in advance.")
	}
	if !k["require"].IsZero() || !k["forbid"].IsZero() {
		m.say("Some edges were required or forbidden in advance.")
	}
	return told
}

func (m *methods) precisionPrior(k keys) {
	df, scale := "3", "the identity as its scale matrix"
	if !k["df"].IsZero() {
		df = plain(k["df"])
	}
	multiple, isNumber := k["scale"].Number()
	_, isDiagonal := engine.List(k["scale"]).Matrix()
	switch name := k.text("scale"); {
	case k["scale"].IsZero() || multiple == 1:
	case isNumber || m.Nodes[name] != nil:
		scale = plain(k["scale"]) + " times " + scale
	case name == "learn":
		scale = "a diagonal scale matrix learned from the data, under log-uniform priors"
	case isDiagonal:
		scale = "a diagonal scale matrix with a value for each variable"
	default:
		scale = "a scale matrix set in advance"
	}
	m.say("Given the graph, the precision matrix had a G-Wishart prior %s with %s degrees of freedom and %s.", m.cite(roverato()), df, scale)
}

// formula writes a node such as "y ~ normal(mean = mu, sd = 2)".
func (m *methods) formula(n engine.PlannedNode) string {
	k := m.Nodes[n.Name]
	var arguments []string
	for key, value := range k {
		if !slices.Contains([]string{"type", "observed", "size", "init"}, key) {
			arguments = append(arguments, key+" = "+plain(value))
		}
	}
	slices.Sort(arguments)
	if n.Derived && len(arguments) == 1 {
		_, value, _ := strings.Cut(arguments[0], " = ")
		return n.Name + " = " + value
	}
	text := fmt.Sprintf("%s ~ %s(%s)", n.Name, n.Type, strings.Join(arguments, ", "))
	if observed := k.text("observed"); observed != "" {
		text += ", observed as " + observed
	}
	return text
}

// plain writes a key's value without quotes.
func plain(p engine.Param) string {
	if text, ok := p.Text(); ok {
		return text
	}
	return p.String()
}

type work struct{ citation, reference string }

func blondel() work {
	return work{"Blondel et al., 2008", "Blondel, V. D., Guillaume, J.-L., Lambiotte, R., & Lefebvre, E. (2008). " +
		"Fast unfolding of communities in large networks. Journal of Statistical Mechanics: Theory and Experiment, 2008(10), P10008."}
}

func finegold() work {
	return work{"Finegold & Drton, 2011", "Finegold, M., & Drton, M. (2011). " +
		"Robust graphical modeling of gene networks using classical and alternative t-distributions. The Annals of Applied Statistics, 5(2A), 1057–1080."}
}

func geng() work {
	return work{"Geng et al., 2019", "Geng, J., Bhattacharya, A., & Pati, D. (2019). " +
		"Probabilistic community detection with unknown number of communities. Journal of the American Statistical Association, 114(526), 893–905."}
}

func hoff() work {
	return work{"Hoff, 2007", "Hoff, P. D. (2007). " +
		"Extending the rank likelihood for semiparametric copula estimation. The Annals of Applied Statistics, 1(1), 265–283."}
}

func roverato() work {
	return work{"Roverato, 2002", "Roverato, A. (2002). Hyper inverse Wishart distribution for non-decomposable graphs and its application " +
		"to Bayesian inference for Gaussian graphical models. Scandinavian Journal of Statistics, 29, 391–411."}
}

func vehtari() work {
	return work{"Vehtari et al., 2021", "Vehtari, A., Gelman, A., Simpson, D., Carpenter, B., & Bürkner, P.-C. (2021). " +
		"Rank-normalization, folding, and localization: An improved R-hat for assessing convergence of MCMC. Bayesian Analysis, 16(2), 667–718."}
}
