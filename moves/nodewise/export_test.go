package nodewise

import (
	"context"

	"github.com/wishbone/wishbone/engine"
)

// Scheduled is the move with a given schedule, in place of a learned one. A group is its
// members' visits, and then its nodes.
type Scheduled struct {
	Ratio  string     `toml:"ratio"`
	Groups [][2][]int `toml:"groups"`
}

func (Scheduled) Type() string { return "scheduled" }

func (c Scheduled) NewMove(ctx context.Context, target engine.Target) (engine.Move, error) {
	built, err := Config{Ratio: c.Ratio}.NewMove(ctx, target)
	if err != nil {
		return nil, err
	}
	var groups []group
	for _, g := range c.Groups {
		groups = append(groups, group{visits: g[0], nodes: g[1]})
	}
	m := built.(*move)
	m.sampler.schedule = newSchedule(m.sampler.p, groups)
	return untuned{m}, nil
}

type untuned struct{ *move }

func (untuned) Pace(int, int) {}
