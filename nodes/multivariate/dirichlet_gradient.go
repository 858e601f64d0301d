package multivariate

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/model/expr"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// dirichletDifferential works from the logs of the shares.
type dirichletDifferential struct {
	*dirichlet
	tape    *expr.Tape
	own     []float64 // the value's adjoint
	logs    []float64
	version uint64 // of the value in logs
}

func (n *dirichlet) differential(adjoints engine.Adjoints) (*dirichletDifferential, error) {
	tape, err := expr.NewTape(adjoints, n.alpha)
	d := &dirichletDifferential{dirichlet: n, tape: tape, own: adjoints(n.value), logs: make([]float64, len(n.current))}
	d.takeLogs()
	return d, err
}

func (n *dirichlet) Differentiate(adjoints engine.Adjoints) (engine.Differential, error) {
	return n.differential(adjoints)
}

func (d *dirichletDifferential) takeLogs() {
	if d.version != d.value.Version() {
		d.version = d.value.Version()
		kernel.Log(d.logs, d.value.Data())
	}
}

func (d *dirichletDifferential) Forward() float64 {
	d.takeLogs()
	return d.fromLogs()
}

// fromLogs leaves out the normalising constant where alpha does not vary.
func (d *dirichletDifferential) fromLogs() (sum float64) {
	d.tape.Forward()
	alpha, varies := d.tape.Value(0), d.tape.Adjoint(0) != nil
	last, constant := math.NaN(), 0.0
	for row := range d.rows {
		total := 0.0
		for i := row * d.width; i < (row+1)*d.width; i++ {
			a := at(alpha, i)
			if !positive(a) {
				return math.Inf(-1)
			}
			if varies && a != last {
				last, constant = a, lgamma(a)
			}
			sum, total = sum+(a-1)*d.logs[i]-constant, total+a
		}
		if varies {
			sum += lgamma(total)
		}
	}
	return sum
}

func (d *dirichletDifferential) Backward() {
	for i := range d.own {
		d.own[i] += (at(d.tape.Value(0), i) - 1) / d.value.Data()[i]
	}
	d.backToAlpha()
}

func (d *dirichletDifferential) backToAlpha() {
	alpha, bar := d.tape.Value(0), d.tape.Adjoint(0)
	for row := 0; bar != nil && row < d.rows; row++ {
		total := 0.0
		for j := range d.width {
			total += at(alpha, row*d.width+j)
		}
		whole := mathext.Digamma(total)
		for i := row * d.width; i < (row+1)*d.width; i++ {
			addAt(bar, i, whole-mathext.Digamma(at(alpha, i))+d.logs[i])
		}
	}
	d.tape.Backward()
}

// sticks is the chart that breaks a stick: each unknown share but a row's last takes the part
// inv_logit(u) of what is left. Under a Dirichlet law these parts are independent. The
// Jacobian is the product of the unknown shares, over their sum.
type sticks struct {
	density *dirichletDifferential
	// softplus and parts are log(1 + exp(u)) and inv_logit(u).
	softplus, parts []float64
}

func (n *dirichlet) Chart(adjoints engine.Adjoints) (engine.Chart, error) {
	d, err := n.differential(adjoints)
	breaks := 0
	for _, unknown := range n.unknown {
		breaks += max(len(unknown)-1, 0)
	}
	return &sticks{d, make([]float64, breaks), make([]float64, breaks)}, err
}

func (s *sticks) Len() int { return len(s.parts) }

func (s *sticks) Read(u []float64) {
	n := s.density
	for row, unknown := range n.unknown {
		if last := len(unknown) - 1; last > 0 {
			x := n.row(n.value.Data(), row)
			left := x[unknown[last]]
			for k := last - 1; k >= 0; k-- {
				u[k], left = math.Log(x[unknown[k]]/left), left+x[unknown[k]]
			}
			u = u[last:]
		}
	}
}

func (s *sticks) Forward(u []float64) (logJacobian float64) {
	n, next := s.density, 0
	kernel.Logistic(s.softplus, s.parts, u)
	for row, unknown := range n.unknown {
		if unknown == nil {
			continue
		}
		x, logs, left := n.row(n.value.Edit(), row), n.row(n.logs, row), math.Log(n.mass[row])
		logJacobian -= left
		for k, j := range unknown {
			if logs[j] = left; k < len(unknown)-1 {
				left -= s.softplus[next]
				logs[j] = left + u[next]
				next++
			}
			x[j], logJacobian = max(math.Exp(logs[j]), tiny), logJacobian+logs[j]
		}
	}
	return logJacobian + n.fromLogs()
}

func (s *sticks) Backward(gradient []float64) {
	n, next := s.density, len(gradient)
	alpha, x := n.tape.Value(0), n.value.Data()
	for row := n.rows - 1; row >= 0; row-- {
		later := 0.0 // the derivative in the log of what is left
		for k, unknown := len(n.unknown[row])-1, n.unknown[row]; k >= 0; k-- {
			i := row*n.width + unknown[k]
			slope := at(alpha, i) // in the log of this share
			if n.own != nil {
				slope += n.own[i] * x[i]
			}
			if later += slope; k < len(unknown)-1 {
				next--
				gradient[next] = slope - s.parts[next]*later
			}
		}
	}
	n.backToAlpha()
}
