package table

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// maker draws the cells of a made-up file.
type maker struct{ *rand.Rand }

// file has a header of some names and then v1, v2, ..., and the rows that row gives.
func (maker) file(names string, n int, row func(i int) (label string, values []float64)) string {
	var b strings.Builder
	for i := range n {
		label, values := row(i)
		cells := strings.Fields(label)
		for _, x := range values {
			cells = append(cells, formatNumber(x))
		}
		if i == 0 {
			header := strings.Fields(names)
			for j := range len(cells) - len(header) {
				header = append(header, fmt.Sprint("v", j+1))
			}
			b.WriteString(strings.Join(header, ",") + "\n")
		}
		b.WriteString(strings.Join(cells, ",") + "\n")
	}
	return b.String()
}

// normal returns p standard normal values, of which any two have correlation r.
func (m maker) normal(p int, r float64) []float64 {
	shared, x := m.NormFloat64(), make([]float64, p)
	for j := range x {
		x[j] = math.Sqrt(r)*shared + math.Sqrt(1-r)*m.NormFloat64()
	}
	return x
}

func (m maker) likert(p int) []float64 {
	return each(m.normal(p, 0.35), func(z float64) float64 { return min(5, max(1, math.Round(3+1.1*z))) })
}

func (m maker) counts(p int, r, mean, spread float64) []float64 {
	return each(m.normal(p, r), func(z float64) float64 {
		return distuv.Poisson{Lambda: mean * math.Exp(spread*z), Src: m}.Rand()
	})
}

func (m maker) shares(p int, whole float64) []float64 {
	x := each(m.normal(p, 0), func(z float64) float64 { return math.Exp(z / 2) })
	total := sum(x)
	return each(x, func(x float64) float64 { return whole * x / total })
}

// mark replaces a share of the values.
func (m maker) mark(x []float64, share float64, marks ...float64) []float64 {
	return each(x, func(x float64) float64 {
		if m.Float64() < share {
			return marks[m.IntN(len(marks))]
		}
		return x
	})
}

func each(x []float64, f func(float64) float64) []float64 {
	y := make([]float64, len(x))
	for j := range x {
		y[j] = f(x[j])
	}
	return y
}

func sum(x []float64) (total float64) {
	for _, v := range x {
		if !math.IsNaN(v) {
			total += v
		}
	}
	return total
}

func doubtCodes(tab *Table) string {
	var codes []string
	for _, d := range tab.Doubts {
		codes = append(codes, d.Code)
	}
	return strings.Join(codes, " ")
}

func TestDoubtsOfEachKind(t *testing.T) {
	m := maker{rand.New(rand.NewPCG(1, 2))}
	check := func(name, want, first, content string, opt Options) {
		t.Helper()
		tab := mustRead(t, content, opt)
		if doubtCodes(tab) != want || first != "" && tab.Doubts[0].Columns[0] != first {
			t.Errorf("%s: got %.300v, want %q about %q", name, tab.Doubts, want, first)
		}
	}
	numbers := func(name, want, first string, n int, row func(i int) []float64) {
		t.Helper()
		check(name, want, first, m.file("", n, func(i int) (string, []float64) { return "", row(i) }), Options{})
	}
	once := func(i int, x []float64, value float64) []float64 {
		if i == 17 {
			x[0] = value
		}
		return x
	}
	age := func() float64 { return float64(18 + m.IntN(60)) }
	nan := math.NaN()

	for _, codes := range [][]float64{{999}, {-99}, {99}, {-1}, {-9}, {9}, {7, 8, 9}, {77, 88, 98}, {-999, 999}, {999.9}, {-7, -8, -9}} {
		numbers(fmt.Sprint("scale with ", codes), missingCode, "v1", 300, func(int) []float64 { return m.mark(m.likert(6), 0.03, codes...) })
	}
	numbers("scores with -9", missingCode, "v1", 300, func(int) []float64 { return m.mark(m.normal(5, 0.2), 0.03, -9) })
	numbers("one 9999, past the sample", missingCode, "v1", 9000, func(i int) []float64 { return once(9017-i-100, m.normal(3, 0), 9999) })
	numbers("counts with -1", missingCode, "v1", 400, func(int) []float64 { return m.mark(m.counts(5, 0.2, 1, 0.6), 0.03, -1) })
	numbers("an age of 99", "", "", 300, func(i int) []float64 { return once(i, []float64{age(), m.NormFloat64()}, 99) })
	numbers("an outlier", "", "", 300, func(i int) []float64 { return once(i, m.normal(4, 0), 412.7) })
	numbers("wild rows", "", "", 300, func(i int) []float64 {
		return each(m.normal(6, 0.2), func(z float64) float64 { return z + 300*float64(i/298) })
	})
	for _, mean := range []float64{0.3, 1, 2, 5, 20} {
		numbers(fmt.Sprint("counts near ", mean), "", "", 300, func(int) []float64 { return m.counts(150, 0, mean, 0.8) })
	}
	numbers("changes", "", "", 300, func(int) []float64 {
		return each(m.normal(100, 0), func(z float64) float64 { return math.Round(3 + 1.6*z) })
	})

	derived := func(name string, n, p int, gaps float64, f func(x []float64) float64) {
		t.Helper()
		numbers(name, "collinear", fmt.Sprint("v", p+1), n, func(int) []float64 {
			x := m.mark(m.likert(p), gaps, nan)
			return append(x, f(x))
		})
	}
	derived("total of those answered", 300, 9, 0.05, sum)
	derived("total with gaps", 300, 12, 0.05, func(x []float64) float64 { return x[0] + x[1] + x[2] + x[3] })
	derived("mean to one decimal", 300, 7, 0, func(x []float64) float64 { return math.Round(10*sum(x)/7) / 10 })
	derived("whole mean", 300, 5, 0, func(x []float64) float64 { return math.Round(sum(x) / 5) })
	derived("noisy total", 300, 9, 0, func(x []float64) float64 { return sum(x) + 0.7*m.NormFloat64() })
	derived("reversed item", 100, 5, 0.03, func(x []float64) float64 { return 6 - x[1] })
	derived("long total", 400, 90, 0, sum)
	derived("total in a wide table", 100, 300, 0, func(x []float64) float64 { return x[3] + x[50] + x[120] + x[200] })
	derived("total beside its parts", 80, 200, 0, func(x []float64) float64 { return sum(x[180:]) })
	numbers("wide", "", "", 20, func(int) []float64 { return m.normal(300, 0.3) })
	numbers("square", "", "", 50, func(int) []float64 { return m.normal(44, 0.3) })
	numbers("close genes", "", "", 200, func(int) []float64 { return m.normal(12, 0.96) })

	const constant = "constant-sum"
	numbers("percentages", constant, "v1", 200, func(int) []float64 { return each(m.shares(8, 100), math.Round) })
	numbers("wide shares", constant, "v2", 30, func(int) []float64 { return append([]float64{age()}, m.shares(200, 1)...) })
	numbers("some shares", constant, "v21", 200, func(int) []float64 { return slices.Concat(m.likert(20), m.shares(4, 1), m.likert(20)) })
	numbers("log-ratios", constant, "v1", 100, func(int) []float64 {
		x := m.normal(10, 0)
		return each(x, func(z float64) float64 { return math.Round(100*(z-sum(x)/10)) / 100 })
	})
	numbers("ranks", constant, "v1", 100, func(int) []float64 {
		x := []float64{1, 2, 3, 4, 5}
		m.Shuffle(5, func(a, b int) { x[a], x[b] = x[b], x[a] })
		return x
	})
	numbers("indicators", constant, "v5", 100, func(int) []float64 {
		x := append(m.normal(4, 0), 0, 0, 0)
		x[4+m.IntN(3)] = 1
		return x
	})

	for _, mean := range []float64{6, 50, 2000} {
		numbers(fmt.Sprint("reads near ", mean), "uneven-totals", "v1", 80, func(int) []float64 { return m.counts(60, 0, mean*math.Exp(m.NormFloat64()/2), 0.7) })
	}
	numbers("symptom counts", "", "", 300, func(int) []float64 { return m.counts(12, 0.5, 3, 0.7) })
	numbers("sliders", "", "", 300, func(int) []float64 {
		return each(m.normal(10, 0.5), func(z float64) float64 { return min(100, max(0, math.Round(35+25*z))) })
	})

	labelled := func(name, want, column string, opt Options, label func(i int) string) {
		t.Helper()
		first := column
		if want == "" {
			first = ""
		}
		check(name, want, first, m.file(column+" visit", 240, func(i int) (string, []float64) {
			return fmt.Sprint(label(i), " ", i%4+1), m.normal(4, 0)
		}), opt)
	}
	const repeated = "repeated-rows"
	inOrder := func(i int) string { return fmt.Sprint(101 + i/4) }
	labelled("excluded", repeated, "subject", Options{Exclude: []string{"subject"}}, inOrder)
	labelled("not chosen", repeated, "PatientID", Options{Columns: []string{"v1", "v2"}}, inOrder)
	labelled("by look", repeated, "who", Options{}, inOrder)
	labelled("shuffled text", repeated, "who", Options{}, func(int) string { return fmt.Sprintf("K%03d", m.IntN(50)) })
	labelled("one visit", "", "subject", Options{Where: map[string]string{"visit": "2"}}, inOrder)
	labelled("accepted", "", "subject", Options{Accept: []string{"repeated-rows:subject"}}, inOrder)
	for _, group := range []string{"site_id", "age", "year", "education"} {
		labelled(group, "", group, Options{}, func(i int) string { return fmt.Sprint(20 + i/8) })
	}
	labelled("a score", "", "stress", Options{}, func(int) string { return fmt.Sprint(m.IntN(40)) })

	turned := func(name, want, corner, header, label string, spread float64) {
		t.Helper()
		for j := range 30 {
			corner += fmt.Sprintf(" "+header, j+1)
		}
		check(name, want, "", m.file(corner, 14, func(i int) (string, []float64) {
			level := spread * m.NormFloat64()
			return fmt.Sprintf(label, 'A'+i), each(m.normal(30, 0), func(z float64) float64 { return level + z })
		}), Options{})
	}
	turned("accessions", "transposed", "name", "GSM10%d", "TP%c", 0)
	turned("taxa", "transposed", "OTU", "S%d", "bacillus%c", 0)
	turned("unlike rows", "transposed", "name", "k%d", "thing%c", 8)
	turned("merely wide", "", "name", "k%d", "thing%c", 0)
	turned("samples in rows", "", "sample", "gene%d", "S%c", 8)
	numbers("even steps", "", "", 60, func(i int) []float64 { return append(m.normal(3, 0.3), float64(4+2*(i%3))) })
}

const missingCode = "missing-code"

func TestAccept(t *testing.T) {
	m := maker{rand.New(rand.NewPCG(3, 4))}
	content := m.file("", 200, func(int) (string, []float64) { return "", m.mark(m.likert(2), 0.05, 99) })
	if tab := mustRead(t, content, Options{Accept: []string{missingCode}}); len(tab.Doubts) > 0 {
		t.Errorf("accepted, but got %v", tab.Doubts)
	}
	if tab := mustRead(t, content, Options{Accept: []string{missingCode + ":v1"}}); len(tab.Doubts) != 1 || !slices.Equal(tab.Doubts[0].Columns, []string{"v2"}) {
		t.Errorf("got %v, want a doubt about v2 alone", tab.Doubts)
	}
	_, err := Read(t.Context(), source(content), Options{Accept: []string{"colinear"}})
	if e, ok := errors.AsType[*OptionError](err); !ok || e.Key != "accept" {
		t.Errorf("got %v, want an error about accept", err)
	}
}

func TestModeOfAHeavyTie(t *testing.T) {
	m := maker{rand.New(rand.NewPCG(5, 6))}
	ties := 0
	tab := mustRead(t, m.file("", 10_000, func(int) (string, []float64) {
		x := m.mark(m.normal(1, 0), 0.3, 0.5)
		if x[0] == 0.5 {
			ties++
		}
		return "", append(x, m.NormFloat64())
	}), Options{})
	if c := tab.Columns[0]; c.Mode != 0.5 || c.Tied > ties || c.Tied < ties*95/100 || tab.Columns[1].Tied != 1 {
		t.Errorf("got %+v, want %d cells of 0.5", tab.Columns, ties)
	}
}
