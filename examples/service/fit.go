package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strconv"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone"
	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/nodes/gaussian"
	"github.com/wishbone/wishbone/nodes/graph"
	"github.com/wishbone/wishbone/nodes/gwishart"
)

// Memory grows with the square of the variables, so the size of the body is not limit enough.
const (
	maxBytes     = 4 << 20
	maxVariables = 200
	maxFits      = 4
)

type answer struct {
	Converged      bool     `json:"converged"`
	Approximations []string `json:"approximations,omitempty"`
	Warnings       []string `json:"warnings,omitempty"`
	Edges          []edge   `json:"edges"`
}

type edge struct {
	From               string  `json:"from"`
	To                 string  `json:"to"`
	Probability        float64 `json:"probability"`
	PartialCorrelation float64 `json:"partial_correlation"`
}

// newHandler ends a fit at the time limit, or as soon as its client has gone.
func newHandler(limit time.Duration) http.Handler {
	mux, running := http.NewServeMux(), make(chan struct{}, maxFits)
	mux.HandleFunc("POST /fit", func(w http.ResponseWriter, r *http.Request) {
		select {
		case running <- struct{}{}:
			defer func() { <-running }()
		default:
			http.Error(w, "the service is busy; try again later", http.StatusTooManyRequests)
			return
		}
		data, err := readTable(http.MaxBytesReader(w, r.Body, maxBytes))
		if err != nil {
			http.Error(w, err.Error(), status(err, http.StatusBadRequest))
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), limit)
		defer cancel()
		result, err := fit(ctx, data)
		if err != nil {
			http.Error(w, err.Error(), status(err, http.StatusInternalServerError))
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(result) // it fails only if the client has gone
	})
	return mux
}

func status(err error, otherwise int) int {
	if _, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return http.StatusRequestEntityTooLarge
	}
	if _, ok := errors.AsType[*engine.SpecError](err); ok {
		return http.StatusBadRequest
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return http.StatusServiceUnavailable
	}
	return otherwise
}

// readTable reads a header and rows of numbers, in which NA or nothing marks a gap.
func readTable(body io.Reader) (engine.DataSpec, error) {
	lines, err := csv.NewReader(body).ReadAll()
	if err != nil {
		return engine.DataSpec{}, err
	}
	if len(lines) < 3 || len(lines[0]) > maxVariables {
		return engine.DataSpec{}, fmt.Errorf("send a header and two or more rows, with at most %d columns", maxVariables)
	}
	rows := mat.NewDense(len(lines)-1, len(lines[0]), nil)
	for i, line := range lines[1:] {
		for j, cell := range line {
			x, err := strconv.ParseFloat(cell, 64)
			if cell == "" || cell == "NA" {
				x = math.NaN()
			} else if err != nil {
				return engine.DataSpec{}, fmt.Errorf("row %d, column %s: %q is not a number", i+1, lines[0][j], cell)
			}
			rows.Set(i, j, x)
		}
	}
	return engine.DataSpec{Matrix: rows, Names: lines[0], Transform: "standardize"}, nil
}

func fit(ctx context.Context, data engine.DataSpec) (*answer, error) {
	spec := engine.Spec{
		Run:  engine.Settings{Chains: 2, Draws: 2000},
		Data: map[string]engine.DataSpec{"rows": data},
		Nodes: map[string]engine.NodeConfig{
			"G": graph.Config{EdgePrior: engine.Number(min(0.5, 5/float64(len(data.Names))))},
			"K": gwishart.Config{Graph: "G"},
			"Z": gaussian.Config{Precision: "K", Observed: "rows"},
		},
	}
	model, err := spec.Compile(ctx, wishbone.Registry())
	if err != nil {
		return nil, err
	}
	result, err := model.Run(ctx, engine.RunOptions{})
	if err != nil {
		return nil, err
	}
	a := &answer{Converged: result.Converged, Approximations: result.Approximations, Warnings: append(result.Warnings, model.Plan().Warnings...)}
	network := result.Network("G")
	for _, e := range network.Edges {
		a.Edges = append(a.Edges, edge{network.Variables[e.From], network.Variables[e.To], e.Probability, e.PartialCorrelation})
	}
	return a, nil
}
