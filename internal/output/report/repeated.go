package report

import (
	"cmp"
	"slices"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
	"github.com/wishbone/wishbone/internal/output/graphview"
)

// wording says what a network is: on its tab, as its heading, and by what an edge means.
type wording struct {
	Tab, Heading, Meaning string
	// rank orders the tabs.
	rank int
}

// wordingOf tells the networks of repeated measures by the layers on their matrices.
func wordingOf(n graphview.Network, nodes map[string]keys) wording {
	if n.Directed {
		return wording{"Temporal: from one time to the next", "Temporal network", "An arrow means that a variable predicts another at the next time, " +
			"given all the others at the first. A loop means that it predicts itself. Prediction does not show cause.", 0}
	}
	for _, k := range nodes {
		switch kind := k.text("type"); {
		case n.PrecisionName == "" || k.text("precision") != n.PrecisionName:
		case kind == "repeated" && k.text("means") == "":
			return wording{"At the same time", "Contemporaneous network " + n.Name, "An edge means that two variables are related " +
				"given all the others and the time before.", 1}
		case kind == "repeated":
			return wording{"Within subjects: at the same time", "Within-subject network " + n.Name, "An edge means that two variables depart from a subject's " +
				"means together, given all the others and, if there is a temporal network, the time before.", 1}
		case kind == "subjects":
			return wording{"Between subjects: their means", "Between-subject network " + n.Name, "An edge means that subjects' means of two variables " +
				"are related given their means of all the others.", 2}
		}
	}
	return wording{n.Name, "Network " + n.Name, "An edge means that two variables are related given all the others.", 3}
}

// orderTabs also adds the networks' names to tabs that would read alike.
func orderTabs(views []networkView) {
	slices.SortStableFunc(views, func(a, b networkView) int { return cmp.Compare(a.rank, b.rank) })
	count := map[string]int{}
	for _, v := range views {
		count[v.Tab]++
	}
	for i, v := range views {
		if count[v.Tab] > 1 {
			views[i].Tab += " (" + v.Name + ")"
		}
	}
}

// repeated describes the layer of repeated measures.
func (m *methods) repeated(k keys) {
	data := m.Data[k.text("observed")]
	timed, means := data.text("time") != "", k.text("means") != ""
	if i := slices.IndexFunc(m.plan.Data, func(d *engine.Data) bool { return d.Name() == k.text("observed") }); i >= 0 && means {
		if occasions := m.plan.Data[i].Occasions(); occasions != nil {
			whose := "The observations"
			if len(m.plan.Data) > 1 {
				whose += " in " + k.text("observed")
			}
			m.say("%s were repeated measures of %s.", whose, describe.Count(len(occasions.Subjects), "subject"))
		}
	}
	switch {
	case timed && means:
		m.say("We fitted a Bayesian multilevel graphical vector autoregression of order 1 %s, with three networks shared by the subjects: "+
			"a directed temporal network of lagged effects, a within-subject network of the innovations, and a between-subject network of the subjects' means.", m.cite(epskamp()))
	case timed:
		m.say("We fitted a Bayesian graphical vector autoregression of order 1 %s, with a directed temporal network of lagged effects "+
			"and a contemporaneous network of the innovations.", m.cite(epskamp()))
	default:
		m.say("We fitted a Bayesian two-level Gaussian graphical model %s, with a within-subject network of the departures from "+
			"each subject's means, and a between-subject network of those means.", m.cite(epskamp()))
	}
	if means {
		m.say("The subjects' means were latent, and not estimated by their observed averages.")
	}
	if !timed {
		return
	}
	if data.text("day") != "" {
		m.say("No lag crossed from one day to the next.")
	}
	prior := "0.5"
	if !k["temporal_prior"].IsZero() {
		prior = plain(k["temporal_prior"])
	}
	m.say("Each lagged effect had a spike-and-slab prior: with probability %s it was normal, with a standard deviation of 0.5 "+
		"in units of the variables' standard deviations within subjects, and otherwise it was zero.", prior)
	m.say("An observation with none before it was normal round the subject's means, with a covariance matrix of its own.")
}

func epskamp() work {
	return work{"Epskamp et al., 2018", "Epskamp, S., Waldorp, L. J., Mõttus, R., & Borsboom, D. (2018). " +
		"The Gaussian graphical model in cross-sectional and time-series data. Multivariate Behavioral Research, 53(4), 453–480."}
}
