package report

func (m *methods) counts(k keys) {
	m.say("We fitted a Bayesian Poisson log-normal graphical model %s, so partial correlations are those of the latent log abundances.", m.cite(aitchison()))
	switch {
	case k.text("depth") != "":
		m.say("The depth of each row was known (%s), and its logarithm entered as an offset.", k.text("depth"))
	case !k["offset"].IsZero():
		m.say("The log depth of each row was given by the offset %s.", plain(k["offset"]))
	default:
		m.say("Each row had an unknown depth, with a flat prior on its logarithm, so only the proportions within a row informed the network.")
	}
}

func aitchison() work {
	return work{"Aitchison & Ho, 1989", "Aitchison, J., & Ho, C. H. (1989). The multivariate Poisson-log normal distribution. Biometrika, 76(4), 643–653."}
}
