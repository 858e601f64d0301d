package graph

import (
	"fmt"
	"maps"
	"slices"

	"github.com/wishbone/wishbone/engine"
)

// community is one entry of the key "communities".
type community struct {
	name    string // for messages
	members []engine.Param
}

// communities returns the community of each variable, which is 0 for all that the key does
// not name. It returns nil if the key is left out.
func (c Config) communities(labels []string) ([]int32, error) {
	const key = "communities"
	if c.Communities.IsZero() {
		return nil, nil
	}
	listed := listCommunities(c.Communities)
	if len(listed) == 0 {
		return nil, engine.KeyErrorf(key, `must give a list of variables for each community, such as { mood = ["a", "b"], sleep = ["c", "d"] }`)
	}
	homes := make([]int32, len(labels))
	for at, entry := range listed {
		if len(entry.members) == 0 {
			return nil, engine.KeyErrorf(key, `%s must be a list of one or more variables, such as ["a", "b"]`, entry.name)
		}
		for _, member := range entry.members {
			i, err := variable(key, member, labels)
			if err != nil {
				return nil, err
			}
			if homes[i] > 0 {
				return nil, engine.KeyErrorf(key, "%q is in %s and again in %s; name each variable once", labels[i], listed[homes[i]-1].name, entry.name)
			}
			homes[i] = int32(at + 1)
		}
	}
	return homes, nil
}

// listCommunities reads a table of lists or a list of lists, and returns nil for anything else.
func listCommunities(value engine.Param) (listed []community) {
	add := func(name string, entry engine.Param) {
		members, _ := entry.List()
		listed = append(listed, community{name, members})
	}
	if items, ok := value.List(); ok {
		for at, item := range items {
			add(fmt.Sprintf("item %d", at+1), item)
		}
		return listed
	}
	type holder struct {
		Table map[string]engine.Param `toml:"table"`
	}
	held, err := engine.Decode(holder{}, map[string]engine.Param{"table": value})
	if err != nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(held.Table)) {
		add(fmt.Sprintf("%q", name), held.Table[name])
	}
	return listed
}
