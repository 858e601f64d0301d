package report

import "strings"

func (m *methods) counts(k keys) {
	m.say("We fitted a Bayesian Poisson log-normal graphical model %s, so partial correlations are those of the latent log abundances.", m.cite(aitchison()))
	if k["offset"].IsZero() {
		m.say("Each row had an unknown depth, with a flat prior on its logarithm, so only the proportions within a row informed the network.")
		return
	}
	// Without the name of their data, the groups' offsets make one sentence.
	data := k.text("observed")
	offset := strings.NewReplacer("`"+data+"`.", "", "("+data+".", "(").Replace(plain(k["offset"]))
	m.say("The log depth of each row was given by the offset %s.", offset)
}

func aitchison() work {
	return work{"Aitchison & Ho, 1989", "Aitchison, J., & Ho, C. H. (1989). The multivariate Poisson-log normal distribution. Biometrika, 76(4), 643–653."}
}
