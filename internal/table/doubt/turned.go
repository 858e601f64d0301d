package doubt

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"unicode"
)

// serial matches headers such as S01, P7, X12 and 104, which samples have, but so do some variables.
var serial = regexp.MustCompile(`^(?i:[spxv]|id)?[-_ .]?\d+$`)

// variablesInRows weighs three signs: rows labelled like variables, columns named like samples,
// and rows that differ as variables do.
func (e *Evidence) variablesInRows(columns []Column) []Doubt {
	n, p := len(columns[0].Values), len(columns)
	if e.Transposed || n < 3 || p < 4 {
		return nil
	}
	corner, labels, headers := e.Labels.header[0], e.Labels.first, names(columns)
	distinct := len(slices.Compact(slices.Sorted(slices.Values(labels))))
	labelled := !slices.Contains(headers, corner) && 10*distinct >= 9*len(labels)
	sampleLike := func(name string) bool { return hasWord(name, sampleWords) && hasDigit(name) && len(words(name)) < 4 }
	featureLike := func(name string) bool { return hasWord(name, featureWords) }
	if labelled && (hasWord(corner, sampleWords) || most(labels, sampleLike)) || most(headers, featureLike) && !most(headers, sampleLike) {
		return nil
	}
	worded := labelled && most(labels, func(s string) bool { return s != "" && unicode.IsLetter([]rune(s)[0]) })
	features := labelled && (featureLike(corner) || most(labels, featureLike))
	samples, numbered := most(headers, sampleLike), most(headers, serial.MatchString)
	unlike := (features || samples || worded) && rowsDiffer(columns)
	turned := samples && (features || unlike || p >= 8 && (worded || p > n)) ||
		features && (unlike || numbered || p > n) ||
		worded && unlike && p > n
	if !turned {
		return nil
	}
	about, what := headers, "The rows"
	if labelled {
		about, what = []string{corner}, fmt.Sprintf("The rows, which column %q labels %s,", corner, list(labels[:min(3, len(labels))]))
	}
	return []Doubt{{transposed, about, fmt.Sprintf("%s look like variables, and the columns (%s) like samples. As it is read, the network joins the samples. If the variables are in rows, set --transpose (in a spec, transpose = true).", what, list(headers))}}
}

// rowsDiffer reports whether the rows' means or spreads differ far more than the columns' do.
func rowsDiffer(columns []Column) bool {
	n, p := min(len(columns[0].Values), 256), len(columns)
	across, _, acrossSpreads := differences(p, func(j int) []float64 { return columns[j].Values[:n] })
	row := make([]float64, p)
	down, within, downSpreads := differences(n, func(i int) []float64 {
		for j, c := range columns {
			row[j] = c.Values[i]
		}
		return row
	})
	// The logarithm of the standard deviation of p normal values has variance near 1/2p.
	return down > 10*across && down > 2*within || downSpreads > 5*acrossSpreads && downSpreads > 0.25+4/float64(p)
}

// differences returns, of n lines, the variance of their means, their median variance,
// and the variance of the logarithms of their standard deviations.
func differences(n int, line func(int) []float64) (ofMeans, within, ofSpreads float64) {
	means, variances, logs := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range n {
		means[i], variances[i] = spread(line(i))
		if logs[i] = math.NaN(); variances[i] > 0 {
			logs[i] = math.Log(variances[i]) / 2
		}
	}
	_, ofMeans = spread(means)
	_, ofSpreads = spread(logs)
	return ofMeans, median(variances), ofSpreads
}
