package report

import (
	"cmp"
	"html/template"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

const (
	plottedVariables = 8
	plottedChains    = 8
	tracePoints      = 250
	densityPoints    = 80
)

type traceView struct {
	engine.Variable
	Path, Density template.HTML
}

// traceViews plots single numbers before elements of vectors, and among those the worst R-hat first.
func traceViews(result *engine.Result) ([]traceView, error) {
	variables := slices.DeleteFunc(slices.Clone(result.Variables), func(v engine.Variable) bool {
		return !(v.SD > 0) || math.IsInf(v.SD, 0) || len(v.Trace) == 0 || len(v.Trace[0]) < 2
	})
	rank := func(v engine.Variable) int {
		if strings.Contains(v.Name, "[") && !(v.Rhat > 1.01) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(variables, func(a, b engine.Variable) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(b.Rhat, a.Rhat))
	})
	var views []traceView
	for _, v := range variables[:min(len(variables), plottedVariables)] {
		var paths, densities []plotter.XYs
		for _, chain := range v.Trace[:min(len(v.Trace), plottedChains)] {
			paths, densities = append(paths, path(chain, slices.Max(result.Draws))), append(densities, density(chain, v.SD))
		}
		view := traceView{Variable: v}
		var err error
		if view.Path, err = drawLines(paths, 480, true); err != nil {
			return nil, err
		}
		if view.Density, err = drawLines(densities, 260, false); err != nil {
			return nil, err
		}
		views = append(views, view)
	}
	return views, nil
}

func path(chain []float64, draws int) plotter.XYs {
	points := make(plotter.XYs, min(len(chain), tracePoints))
	for i := range points {
		points[i] = plotter.XY{X: float64(1 + i*draws/len(points)), Y: chain[i*len(chain)/len(points)]}
	}
	return points
}

// density is a kernel estimate with Silverman's bandwidth, or for a few whole numbers their frequencies.
func density(chain []float64, sd float64) plotter.XYs {
	low, high, n := floats.Min(chain), floats.Max(chain), float64(len(chain))
	var points plotter.XYs
	if high-low < densityPoints/4 && !slices.ContainsFunc(chain, func(x float64) bool { return x != math.Trunc(x) }) {
		for k := range int(high-low) + 1 {
			x := low + float64(k)
			share := float64(floats.Count(func(y float64) bool { return y == x }, chain)) / n
			points = append(points, plotter.XY{X: x - 0.5, Y: share}, plotter.XY{X: x + 0.5, Y: share})
		}
		return points
	}
	width := 1.06 * max(stat.StdDev(chain, nil), sd/100) * math.Pow(n, -0.2)
	counts := make([]float64, densityPoints)
	step := max(high-low, width) / (densityPoints - 1)
	for _, x := range chain {
		counts[int((x-low)/step+0.5)]++
	}
	for i := range counts {
		height := 0.0
		for j, count := range counts {
			if z := float64(i-j) * step / width; count > 0 && z*z < 25 {
				height += count * math.Exp(-z*z/2)
			}
		}
		points = append(points, plotter.XY{X: low + float64(i)*step, Y: height / (n * width * math.Sqrt(2*math.Pi))})
	}
	return points
}

// chainColor is from Okabe and Ito's palette.
func chainColor(chain int) color.Color {
	rgb := [plottedChains]uint32{0x0072B2, 0xE69F00, 0x009E73, 0xCC79A7, 0x56B4E9, 0xD55E00, 0x000000, 0x999999}[chain]
	return color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 210}
}

func drawLines(lines []plotter.XYs, width vg.Length, isPath bool) (template.HTML, error) {
	p := plot.New()
	for chain, points := range lines {
		line, err := plotter.NewLine(points)
		if err != nil {
			return "", err
		}
		if line.Color, line.Width = chainColor(chain), 1.2; isPath {
			line.Width = 0.6
		}
		p.Add(line)
	}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Tick.Label.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}
		axis.Tick.Marker = plot.TickerFunc(ticks)
	}
	if !isPath {
		p.Y.Min = 0
		p.HideY()
	}
	canvas := vgsvg.New(width, 100)
	p.Draw(draw.Crop(draw.New(canvas), 2, -12, 0, -4))
	var b strings.Builder
	if _, err := canvas.WriteTo(&b); err != nil {
		return "", err
	}
	return template.HTML(b.String()[strings.Index(b.String(), "<svg"):]), nil
}

// ticks marks round numbers, whatever the size of the values beside their range.
func ticks(low, high float64) (marks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/2.5)))
	for _, factor := range []float64{5, 2} {
		if (high-low)/(factor*step) >= 2.5 {
			step *= factor
			break
		}
	}
	for k := range 8 {
		if x := (math.Ceil(low/step)+float64(k))*step + 0; x <= high {
			marks = append(marks, plot.Tick{Value: x, Label: describe.Number(x, 7)})
		}
	}
	return marks
}
