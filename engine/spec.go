package engine

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"

	"gonum.org/v1/gonum/mat"

	"github.com/wishbone/wishbone/internal/base/tomlfile"
)

// Spec describes a model and how to run it. Write one as a literal, or load one
// with [LoadFile] or [LoadFS].
type Spec struct {
	Run   Settings
	Data  map[string]DataSpec
	Nodes map[string]NodeConfig
	// Moves run in this order in every iteration. Any node that they leave
	// unsampled gets a default move after them.
	Moves []MoveSpec
	// Open opens the files that the spec names. The loaders set it to look beside
	// the spec; nil means os.Open.
	Open func(name string) (io.ReadCloser, error)

	plugins map[string]PluginSpec
	// pluginMoves may serve as defaults, beside those of the registry.
	pluginMoves []MoveConfig
	// types are those that a loader would start its configs from.
	types     Registry
	file, dir string
	lines     tomlfile.Lines
}

// Settings is the [run] table of a spec. A zero field takes its default.
type Settings struct {
	Seed int64 `toml:"seed"`
	// Chains is the number of chains (default 4).
	Chains int `toml:"chains,positive"`
	// Warmup is the number of iterations to discard (default 1000).
	Warmup *int `toml:"warmup"`
	// Draws is the number of draws that each chain keeps (default 5000).
	Draws int `toml:"draws,positive"`
	// UntilMCSE, if positive, ends the run once it has converged and every edge
	// probability has at most this Monte Carlo error. Draws is then the most that a
	// chain keeps (default 10 million). In a model without edges it applies to each
	// mean, in units of the posterior sd.
	UntilMCSE float64 `toml:"until_mcse,positive"`
	// Thin is the number of iterations for each kept draw (default 1).
	Thin int `toml:"thin,positive"`
	// Monitor names nodes whose every element goes into the draws. Small nodes,
	// traces such as edge counts, and the log likelihood always do.
	Monitor []string `toml:"monitor"`
	// Predict names observed nodes whose data are replicated in every draw: for
	// the node y, as the columns y.rep[1], y.rep[2], ...
	Predict []string `toml:"predict"`
	// WAIC asks for [Result.WAIC].
	WAIC bool `toml:"waic"`
}

// DataSpec is one data set: a file, or a matrix in memory.
type DataSpec struct {
	// File names a table of observations, one to a row.
	File string `toml:"file"`
	// Matrix holds the observations if File is empty. NaN marks a missing cell.
	Matrix mat.Matrix
	// Names names the columns of Matrix (default "1", "2", ...).
	Names []string

	// Columns selects columns (default: all numeric ones).
	Columns []string `toml:"columns,loose"`
	// Exclude leaves columns out of the default selection.
	Exclude []string `toml:"exclude,loose"`
	// Where keeps the rows in which each named column has the given value.
	Where map[string]string `toml:"where,loose"`
	// Adjust names covariates: columns that are not variables, and on which a layer regresses
	// the variables. One of text enters as indicators. A row with a gap in one is left out.
	Adjust []string `toml:"adjust,loose"`
	// Factor names covariates whose numbers are codes with no order.
	Factor []string `toml:"factor,loose"`
	// Subject, Day and Time name the columns that arrange repeated measures: see [Occasions].
	// They are not variables, and a row with a gap in one is left out.
	Subject string `toml:"subject"`
	Day     string `toml:"day"`
	Time    string `toml:"time"`
	// TimeStep is the distance from a row to the one that follows it: a number, a duration such
	// as "90min" or "1 week", or "next" for the next row however far (default: found from the times).
	TimeStep string `toml:"time_step,loose"`
	// DateOrder is "dmy", "mdy" or "ymd", for times such as 03/04/05 (default: the order that links the most rows).
	DateOrder string `toml:"date_order"`
	// Missing is "impute" (default) or "drop".
	Missing string `toml:"missing"`
	// Transform is "none" (default), "center", "standardize" or "rank-normal".
	Transform string `toml:"transform"`
	// N, if set, says that the table is a covariance or correlation matrix of N observations.
	N int `toml:"n,positive"`

	// Delimiter, Decimal, Encoding, Header and Skip (a number of leading lines)
	// settle what cannot be told from the file.
	Delimiter string `toml:"delimiter"`
	Decimal   string `toml:"decimal"`
	Encoding  string `toml:"encoding"`
	Header    *bool  `toml:"header"`
	Skip      *int   `toml:"skip"`
	// Sheet selects a sheet of a workbook.
	Sheet string `toml:"sheet,loose"`
	// NA lists further marks of a missing cell.
	NA []string `toml:"na,loose"`
	// Literal says that the file is CSV from a program: its format is not detected, names are kept as they stand, and "NA" in quotes is text.
	Literal bool `toml:"literal"`
	// HeaderRows is the number of rows above the data, of which the first holds the names (default 1).
	HeaderRows int `toml:"header_rows,positive"`
	// Transpose says that the file has its variables in rows.
	Transpose bool `toml:"transpose"`
	// Levels gives orders of words, each from the lowest up, such as "Never,Rarely,Often". A
	// column whose words all belong to one is read as their ranks.
	Levels []string `toml:"levels,loose"`
	// Accept silences the [DataWarning]s that have been considered. Each is a code, or a code, a colon and a column.
	Accept []string `toml:"accept"`
}

// MoveSpec applies a move to a node. [Jointly] makes one for several nodes.
type MoveSpec struct {
	Target string
	Move   MoveConfig
}

// PluginSpec is one [plugins] table of a spec.
type PluginSpec struct {
	// Command starts an outside plugin. It is empty for a bundled one.
	Command []string `toml:"command"`
	// SHA256, if set, is the checksum that the program must have.
	SHA256 string `toml:"sha256"`
	// Timeout is the number of seconds that one call may take.
	Timeout float64 `toml:"timeout,positive"`
}

const (
	maxChains     = 1024
	maxIterations = 1 << 40
)

// resolved fills in the defaults and checks the ranges.
func (s Settings) resolved() (Settings, error) {
	warmup := 1000
	if s.Warmup != nil {
		warmup = *s.Warmup
	}
	s.Warmup = &warmup
	if warmup < 0 || warmup > maxIterations {
		return s, KeyErrorf("warmup", "must be from 0 to %d, not %d", maxIterations, warmup)
	}
	if !(s.UntilMCSE >= 0 && s.UntilMCSE < 1) {
		return s, KeyErrorf("until_mcse", "must be between 0 and 1, such as 0.01, not %g", s.UntilMCSE)
	}
	if s.UntilMCSE > 0 && s.Draws == 0 {
		s.Draws = 10_000_000
	}
	for _, f := range []struct {
		key             string
		value           *int
		standard, limit int
	}{{"chains", &s.Chains, 4, maxChains}, {"draws", &s.Draws, 5000, maxIterations}, {"thin", &s.Thin, 1, 1 << 20}} {
		if *f.value == 0 {
			*f.value = f.standard
		}
		if *f.value < 1 || *f.value > f.limit {
			return s, KeyErrorf(f.key, "must be from 1 to %d, not %d", f.limit, *f.value)
		}
	}
	return s, nil
}

// identifier is the form of node and data names. They appear in expressions,
// column names and file names, so they are kept plain.
var identifier = regexp.MustCompile(`[\pL_][\pL\p{Nd}_]*`)

func checkName(name string) error {
	if identifier.FindString(name) != name || name == "" || len(name) > 100 {
		return fmt.Errorf("%q cannot be a name; use up to 100 letters, digits and underscores, and start with a letter", name)
	}
	return nil
}

// blame turns err into a SpecError in the given section, with its file and line.
// An error that already has a section keeps it.
func (s *Spec) blame(section string, err error) error {
	if err == nil || interrupted(err) {
		return err
	}
	located := SpecError{Err: err}
	if found, ok := errors.AsType[*SpecError](err); ok {
		located = *found
	} else if errors.Is(err, ErrStartup) {
		return err
	}
	if located.Section == "" {
		located.Section = section
	}
	if located.File == "" {
		located.File = s.file
		located.Line = s.lines.Find(joinPath(located.Section, located.Key))
	}
	return &located
}

// MarshalJSON writes the spec with the tables and keys of its TOML form, for [Parse].
// Data that are held in memory are left out.
func (s *Spec) MarshalJSON() ([]byte, error) {
	type keys = map[string]Param
	tree := struct {
		Run     keys            `json:"run"`
		Plugins map[string]keys `json:"plugins,omitempty"`
		Data    map[string]keys `json:"data,omitempty"`
		Nodes   map[string]keys `json:"nodes"`
		Moves   []keys          `json:"moves,omitempty"`
	}{Run: encode(s.Run, Settings{}), Plugins: encodeAll(s.plugins), Data: encodeAll(s.Data), Nodes: map[string]keys{}}
	tree.Run["seed"] = Param{s.Run.Seed}
	for name, config := range s.Nodes {
		if config != nil {
			tree.Nodes[name] = encodeTyped(s.types.Nodes, config)
		}
	}
	for _, m := range s.Moves {
		if m.Move != nil {
			move := encodeTyped(s.types.Moves, m.Config())
			m.encodeTargets(move)
			tree.Moves = append(tree.Moves, move)
		}
	}
	return json.Marshal(tree)
}

func encodeAll[C any](configs map[string]C) map[string]map[string]Param {
	tables := make(map[string]map[string]Param, len(configs))
	for name, config := range configs {
		var zero C
		tables[name] = encode(config, zero)
	}
	return tables
}

func encodeTyped[C typed](types []C, config C) map[string]Param {
	prototype, _ := findType(types, "", config.Type()) // a config from Go need not be registered
	keys := encode(config, prototype)
	keys["type"] = Text(config.Type())
	return keys
}

func moveSection(index int) string { return fmt.Sprintf("moves[%d]", index+1) }
