package main

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"github.com/wishbone/wishbone/engine"
)

// logEvery is the pause between a chain's progress lines where there is no terminal.
const logEvery = 30 * time.Second

// progress shows a bar for each chain on a terminal, and a line now and then in a log.
type progress struct {
	w      io.Writer // nil if quiet
	bars   *mpb.Progress
	chains map[int]*chainProgress
}

type chainProgress struct {
	bar    *mpb.Bar
	warmup atomic.Bool
	logged time.Time
}

func newProgress(w io.Writer, quiet bool) *progress {
	if quiet {
		return &progress{}
	}
	p := &progress{w: w, chains: map[int]*chainProgress{}}
	if file, ok := w.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			p.bars = mpb.New(mpb.WithOutput(w), mpb.WithWidth(40))
		}
	}
	return p
}

func (p *progress) update(now engine.Progress) {
	if p.w == nil {
		return
	}
	c := p.chains[now.Chain]
	if c == nil {
		c = &chainProgress{logged: time.Now()}
		p.chains[now.Chain] = c
	}
	c.warmup.Store(now.Warmup)
	if p.bars == nil {
		if time.Since(c.logged) >= logEvery {
			c.logged = time.Now()
			fmt.Fprintf(p.w, "chain %d: %s, iteration %d of %d\n", now.Chain, c.phase(), now.Iteration, now.Expected)
		}
		return
	}
	if c.bar == nil {
		c.bar = p.bars.AddBar(0, mpb.BarPriority(now.Chain),
			mpb.PrependDecorators(decor.Any(func(decor.Statistics) string { return fmt.Sprintf("chain %d %-8s", now.Chain, c.phase()) })),
			mpb.AppendDecorators(decor.CountersNoUnit("%d/%d ", decor.WCSyncSpace), decor.Elapsed(decor.ET_STYLE_GO)))
	}
	c.bar.SetTotal(int64(now.Expected), false)
	c.bar.SetCurrent(int64(now.Iteration))
}

func (c *chainProgress) phase() string {
	if c.warmup.Load() {
		return "warm-up"
	}
	return "sampling"
}

func (p *progress) close() {
	if p.bars == nil {
		return
	}
	for _, c := range p.chains {
		c.bar.Abort(false)
	}
	p.bars.Wait()
}
