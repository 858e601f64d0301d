//go:build integration

package report_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/internal/output/report"
	"github.com/wishbone/wishbone/internal/testkit/modeltest"
	"github.com/wishbone/wishbone/internal/tools/simulate"
)

// open shows a page in Chromium. The test fails if a script does, or if the page asks for another file.
func open(t *testing.T, page string) context.Context {
	path := filepath.Join(t.TempDir(), "report.html")
	modeltest.Must(t, os.WriteFile(path, []byte(page), 0o600))
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.WindowSize(1200, 1000),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true))
	ctx, cancelTimer := context.WithTimeout(context.Background(), 2*time.Minute)
	ctx, cancelBrowser := chromedp.NewExecAllocator(ctx, options...)
	var mu sync.Mutex
	var faults []string
	ctx, cancelTab := chromedp.NewContext(ctx, chromedp.WithListener(func(event any) {
		mu.Lock()
		defer mu.Unlock()
		switch event := event.(type) {
		case *runtime.EventExceptionThrown:
			faults = append(faults, fmt.Sprintf("%s on line %d", event.ExceptionDetails.Text, event.ExceptionDetails.LineNumber))
		case *network.EventRequestWillBeSent:
			if url := event.Request.URL; url != "file://"+path && !strings.HasPrefix(url, "data:") {
				faults = append(faults, "a request for "+url)
			}
		}
	}))
	t.Cleanup(func() {
		cancelTab()
		cancelBrowser()
		cancelTimer()
		mu.Lock()
		defer mu.Unlock()
		if faults != nil {
			t.Error(faults)
		}
	})
	modeltest.Must(t, chromedp.Do(ctx, chromedp.Navigate("file://"+path)))
	return ctx
}

func expect(ctx context.Context, t *testing.T, script, want string) {
	t.Helper()
	got, err := chromedp.Run(ctx, chromedp.Evaluate[string]("var $ = s => document.querySelector(s), $$ = s => [...document.querySelectorAll(s)]; String("+script+")"))
	modeltest.Must(t, err)
	if got != want {
		t.Errorf("%s is %q, want %q", script, got, want)
	}
}

func TestIntegrationThePageWorksInChromium(t *testing.T) {
	page, result := irisPage(t)
	ctx := open(t, page)
	expect(ctx, t, `$$("#verdict b").map(b => b.textContent)`, "✓ Converged,✓ Exact")
	expect(ctx, t, `$$("img").length + $$("script").length`, "2")
	expect(ctx, t, `$$(".edges td").some(cell => cell.textContent === `+"`"+hostile+"`)", "true")

	// Each button must hand the browser a file that parses, without the edges that the slider hides.
	expect(ctx, t, `(window.saved = 0, URL.createObjectURL = blob => (saved += blob.size > 300, "#"), HTMLAnchorElement.prototype.click = () => {},
		$$(".save").forEach(button => button.click()), saved > 5 && saved === $$("figure").length)`, "true")
	expect(ctx, t, `$$("figure").map(f => new DOMParser().parseFromString(standalone(f), "image/svg+xml"))
		.every(file => file.querySelector("text") && !file.querySelector("parsererror, .off, img"))`, "true")

	for _, threshold := range []float64{0.05, 0.5, 0.95} {
		want := 0
		for _, e := range result.Networks[0].Edges {
			if e.Probability > threshold {
				want++
			}
		}
		expect(ctx, t, fmt.Sprintf(`($(".threshold").value = %g, $(".threshold").dispatchEvent(new Event("input")),
			$$(".picture line").filter(line => getComputedStyle(line).display !== "none").length)`, threshold), fmt.Sprint(want))
	}

	modeltest.Must(t, chromedp.Do(ctx, chromedp.Click(chromedp.CSS(`g[data-node="1"]`))))
	expect(ctx, t, `!$("#tip").hidden && $("#tip").textContent.split("\n")[0]`, "SW")
	modeltest.Must(t, chromedp.Do(ctx, chromedp.Click(chromedp.CSS(`.edges th:nth-child(4)`))))
	expect(ctx, t, `$$(".edges td:nth-child(4)").every((cell, i, all) => i === 0 || +cell.textContent >= +all[i-1].textContent)`, "true")
	modeltest.Must(t, chromedp.Do(ctx, chromedp.Click(chromedp.CSS(`.verdict1 input`))))
	expect(ctx, t, `$$(".edges td:nth-child(3)").map(cell => cell.textContent)`, "for,for")
}

func TestIntegrationAThousandVariablesMakeALightPage(t *testing.T) {
	truth, err := simulate.New(t.Context(), simulate.Design{Graph: "cluster", Variables: 1000, Degree: 5, Precision: "bounded", Seed: 1})
	modeltest.Must(t, err)
	var data strings.Builder
	modeltest.Must(t, truth.WriteData(t.Context(), &data, 500))
	page, _ := render(t, "run = { chains = 1, warmup = 5, draws = 5 }\nnodes.G = { type = 'graph', edge_prior = 0.005 }", data.String())
	if len(page) > 4<<20 {
		t.Errorf("the page has %d bytes", len(page))
	}
	ctx := open(t, page)
	expect(ctx, t, `[$$("[data-node]").length, $$(".edges tbody tr").length, $$("*").length < 25000, $("#verdict b").textContent]`, "1000,200,true,✗ Not converged")
	milliseconds, err := chromedp.Run(ctx, chromedp.Evaluate[float64](`performance.getEntriesByType("navigation")[0].domComplete`))
	modeltest.Must(t, err)
	t.Logf("%d bytes, loaded in %.0f ms", len(page), milliseconds)
}

func TestIntegrationTheTemporalTabHasArrows(t *testing.T) {
	truth, err := simulate.NewSeries(t.Context(), simulate.Design{Graph: "random", Variables: 5, Degree: 2, Precision: "bounded", Seed: 1})
	modeltest.Must(t, err)
	var data, page strings.Builder
	modeltest.Must(t, truth.WriteData(t.Context(), &data, 30, 30))
	model, err := modeltest.TryCompile(t, wishbone.Registry(), `
run = { seed = 1, chains = 2, warmup = 50, draws = 100 }
data.d = { file = "d.csv", subject = "id", time = "time" }
nodes.G.type = "graph"
nodes.between.type = "graph"
nodes.K = { type = "gwishart", graph = "G" }
nodes.L = { type = "gwishart", graph = "between" }
nodes.means = { type = "subjects", precision = "L", observed = "d" }
nodes.Z = { type = "repeated", precision = "K", observed = "d", means = "means" }`, "d.csv", data.String())
	modeltest.Must(t, err)
	result := modeltest.Run(t, model)
	modeltest.Must(t, report.Write(&page, model, result))
	ctx := open(t, page.String())
	expect(ctx, t, `$$("#tabs button").map(b => b.textContent.split(/[ :]/)[0])`, "Temporal,Within,Between")
	likely := 0
	for _, p := range result.Table("temporal").Columns[3].Numbers {
		if p > 0.5 {
			likely++
		}
	}
	expect(ctx, t, `$$(".picture g[data-edge]").filter(g => getComputedStyle(g).display !== "none").length`, fmt.Sprint(likely))
	modeltest.Must(t, chromedp.Do(ctx, chromedp.Click(chromedp.CSS(`g[data-node="1"]`))))
	expect(ctx, t, `$("#tip").textContent.includes(" to V2")`, "true")
	modeltest.Must(t, chromedp.Do(ctx, chromedp.Click(chromedp.CSS(`#tabs button:nth-child(3)`))))
	expect(ctx, t, `$$(".network").filter(a => a.offsetHeight).map(a => a.querySelector("h2").textContent)`, "Between-subject network between")
	expect(ctx, t, `$$("figure").map(f => new DOMParser().parseFromString(standalone(f), "image/svg+xml")).every(file => !file.querySelector("parsererror, .off"))`, "true")
}
