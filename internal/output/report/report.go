// Package report writes a run as one HTML page that needs no other file.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/version"
	"github.com/wishbone/wishbone/internal/output/describe"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
	//go:embed page.js
	pageJS string
	//go:embed plots.js
	plotsJS string
)

// page is what the template shows.
type page struct {
	Title, Version, Length string
	Result                 *engine.Result
	Notices                []string
	Networks               []networkView
	Tables                 []tableView
	Traces                 []traceView
	Variables              tableView
	Model                  modelView
	Verdict                describe.Verdict
	Contrasts              *contrastsView
	Coefficients           []coefficientView
	Methods                methodsView
	CSS                    template.CSS
	JS                     template.JS
}

// Write writes the page for a result of the model.
func Write(w io.Writer, model *engine.Model, result *engine.Result) error {
	layout, err := template.New("page").Funcs(template.FuncMap{"number": describe.Number, "count": describe.Count}).Parse(pageHTML)
	if err != nil {
		return err
	}
	plan, spec := model.Plan(), model.Spec()
	methods, err := newMethods(plan, spec, result)
	if err != nil {
		return err
	}
	p := page{
		Title: title(spec), Version: version.String(), Result: result, Notices: plan.Warnings,
		Length:   fmt.Sprintf("%s, after %d warm-up iterations in each. Seed %d.", describe.Length(result), *spec.Run.Warmup, spec.Run.Seed),
		Networks: networkViews(result, methods.Nodes), Methods: methods.view(), Tables: tableViews(result), Variables: variableTable(result),
		Verdict: describe.Judge(result), Contrasts: newContrastsView(result), Coefficients: coefficientViews(result.Table("coefficients")),
		Model: newModelView(plan), CSS: template.CSS(pageCSS), JS: template.JS(plotsJS + pageJS),
	}
	if p.Traces, err = traceViews(result); err != nil {
		return err
	}
	return layout.Execute(w, p)
}

// title names the data files.
func title(spec *engine.Spec) string {
	var names []string
	for name, data := range spec.Data {
		if data.File != "" && data.File != "-" {
			name = data.File[strings.LastIndexAny(data.File, `/\`)+1:]
		}
		names = append(names, name)
	}
	if names == nil {
		return "A model with no data"
	}
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}
