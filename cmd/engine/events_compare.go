package main

import (
	"math"

	"github.com/wishbone/wishbone/internal/output/graphview"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

type scoreEvent struct {
	kind
	Network     string           `json:"network"`
	AUC         figure           `json:"auc"`
	F1          figure           `json:"f1"`
	Precision   figure           `json:"precision"`
	Recall      figure           `json:"recall"`
	Brier       figure           `json:"brier"`
	Found       int              `json:"found"`
	False       int              `json:"false"`
	Missed      int              `json:"missed"`
	Calibration []calibrationBin `json:"calibration"`
}

type calibrationBin struct {
	Lower           figure `json:"lower"`
	Upper           figure `json:"upper"`
	Pairs           int    `json:"pairs"`
	MeanProbability figure `json:"mean_probability"`
	ShareTrue       figure `json:"share_true"`
}

func scoreOf(network string, s simulate.Score) scoreEvent {
	e := scoreEvent{kind{"score"}, network, figure(s.AUC), figure(s.F1), figure(s.Precision), figure(s.Recall), figure(s.Brier), s.Found, s.False, s.Missed, nil}
	bins := figure(len(s.Calibration))
	for i, bin := range s.Calibration {
		pairs := figure(bin.Pairs)
		e.Calibration = append(e.Calibration, calibrationBin{figure(i) / bins, figure(i+1) / bins, bin.Pairs, figure(bin.Expected) / pairs, figure(bin.True) / pairs})
	}
	return e
}

type agreementEvent struct {
	kind
	Network     string       `json:"network"`
	Variables   int          `json:"variables"`
	Both        int          `json:"both"`
	OnlyFirst   int          `json:"only_first"`
	OnlySecond  int          `json:"only_second"`
	Correlation figure       `json:"correlation"`
	Pairs       []pairInBoth `json:"pairs"`
}

type pairInBoth struct {
	From              string `json:"from"`
	To                string `json:"to"`
	FirstProbability  figure `json:"first_probability"`
	SecondProbability figure `json:"second_probability"`
	MCSE              figure `json:"mcse"`
	FirstWeight       figure `json:"first_weight"`
	SecondWeight      figure `json:"second_weight"`
}

func agreementOf(first graphview.Network, a graphview.Agreement) agreementEvent {
	e := agreementEvent{kind{"agreement"}, first.Name, a.Variables, a.Both, a.OnlyFirst, a.OnlySecond, figure(a.Correlation), []pairInBoth{}}
	for _, pair := range a.Pairs {
		one, other := pair[0], pair[1]
		e.Pairs = append(e.Pairs, pairInBoth{
			first.Variables[one.From], first.Variables[one.To], figure(one.Probability), figure(other.Probability),
			figure(math.Hypot(one.MCSE, other.MCSE)), figure(one.PartialCorrelation), figure(other.PartialCorrelation),
		})
	}
	return e
}
