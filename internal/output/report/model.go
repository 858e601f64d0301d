package report

import (
	"fmt"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/output/describe"
)

// The size of a node's box, and the distances between boxes.
const (
	boxWidth, boxHeight = 150, 48
	stepX, stepY        = 200, 70
)

// modelView is the model graph, with parents to the left of their children.
type modelView struct {
	Width, Height int
	Boxes         []modelBox
	Arrows        []string // SVG paths
	Data          []*engine.Data
	Moves         []engine.PlannedMove
}

type modelBox struct {
	X, Y                int
	Name, Detail, Class string
}

func newModelView(plan engine.Plan) modelView {
	v := modelView{Data: plan.Data, Moves: plan.Moves}
	column := map[string]int{}
	for _, n := range plan.Nodes {
		for _, parent := range n.Parents {
			column[n.Name] = max(column[n.Name], column[parent]+1)
		}
	}
	// Each node moves up to its nearest child, which keeps arrows short.
	nearest := map[string]int{}
	for i := len(plan.Nodes) - 1; i >= 0; i-- {
		n := plan.Nodes[i]
		if child, ok := nearest[n.Name]; ok {
			column[n.Name] = child - 1
		}
		for _, parent := range n.Parents {
			if child, ok := nearest[parent]; !ok || column[n.Name] < child {
				nearest[parent] = column[n.Name]
			}
		}
	}
	filled, boxes := map[int]int{}, map[string]modelBox{}
	for _, n := range plan.Nodes {
		c := column[n.Name]
		class, _, _ := strings.Cut(describe.Role(n), " ")
		box := modelBox{1 + c*stepX, 1 + filled[c]*stepY, n.Name, strings.TrimSpace(n.Type + " " + describe.Size(n)), class}
		filled[c]++
		boxes[n.Name], v.Boxes = box, append(v.Boxes, box)
		v.Width, v.Height = max(v.Width, box.X+boxWidth+1), max(v.Height, box.Y+stepY)
		for _, parent := range n.Parents {
			v.Arrows = append(v.Arrows, arrow(boxes[parent], box))
		}
	}
	return v
}

// arrow runs between the rows where it has to pass other columns.
func arrow(from, to modelBox) string {
	x0, y0, x1, y1 := from.X+boxWidth, from.Y+boxHeight/2, to.X-2, to.Y+boxHeight/2
	const gap = stepX - boxWidth
	curve := func(x, y, toX, toY int) string {
		return fmt.Sprintf("C%[1]d %[2]d %[1]d %[4]d %[3]d %[4]d", (x+toX)/2, y, toX, toY)
	}
	start := fmt.Sprintf("M%d %d", x0, y0)
	if x1-x0 <= gap {
		return start + curve(x0, y0, x1, y1)
	}
	lane := min(y0, y1) + stepY/2
	return start + curve(x0, y0, x0+gap, lane) + fmt.Sprintf("H%d", x1-gap) + curve(x1-gap, lane, x1, y1)
}
