package engine

import (
	"fmt"
	"slices"
)

// Occasions says whose each row of a data set is, and which row it follows, by the keys subject, day and time.
type Occasions struct {
	// Subjects has their names, in an order that does not depend on that of the rows.
	// Without the key subject there is one, named "".
	Subjects []string
	// Subject has an index into Subjects for each row.
	Subject []int
	// Order lists the rows by subject, day and time. Without a time, a subject's rows go by their values.
	Order []int
	// Previous has, for each row, the row one step earlier in the same subject and day, or -1. It is nil without a time.
	Previous []int
}

// Occasions returns nil for a data set without those keys. A node that calls it undertakes
// not to pool the rows: a model in which a node uses such data without asking is refused.
// A [DataSource] with occasions has this method too.
func (d *Data) Occasions() *Occasions {
	if source, ok := d.source.(interface{ Occasions() *Occasions }); ok {
		return source.Occasions()
	}
	if d.occasions != nil {
		d.arranged.Store(true)
	}
	return d.occasions
}

// checkArranged refuses subjects and times that would be ignored.
func (p *Plan) checkArranged() error {
	for _, data := range p.Data {
		user := slices.IndexFunc(p.Nodes, func(n PlannedNode) bool { return slices.Contains(n.Data, data.Name()) })
		if data.occasions != nil && !data.arranged.Load() && user >= 0 {
			return &SpecError{Section: "data." + data.Name(), Err: fmt.Errorf("this data set has repeated measures, but the node %s would pool its rows as if they were independent; "+
				"observe it with a repeated node, or remove the keys subject, day and time", p.Nodes[user].Name)}
		}
	}
	return nil
}
