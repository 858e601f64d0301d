package runfolder

import (
	"encoding/csv"
	"errors"
	"io/fs"
	"math"
	"slices"
	"strconv"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/csvout"
)

// ReadNodeTables reads what a picture shows of the variables, and the temporal network, as far as the folder has it.
func ReadNodeTables(dir string) (tables []engine.Table, err error) {
	for _, name := range []string{"nodes", "communities", "blocks", "temporal"} {
		file, err := openIn(dir, name+".csv")
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, err
		}
		records, err := csv.NewReader(file).ReadAll()
		if err = errors.Join(err, file.Close()); err != nil || len(records) == 0 {
			return nil, refusef("%s.csv in %s is not as the run wrote it; engine summary writes it again", name, dir)
		}
		t := engine.Table{Name: name}
		for k, heading := range records[0] {
			column := engine.Column{Name: heading}
			for _, record := range records[1:] {
				if !slices.Contains([]string{"mean", "probability", "mcse", "bayes_factor", "coefficient", "coefficient_sd"}, heading) {
					column.Text = append(column.Text, csvout.Unguard(record[k]))
				} else if x, err := strconv.ParseFloat(record[k], 64); err == nil {
					column.Numbers = append(column.Numbers, x)
				} else {
					column.Numbers = append(column.Numbers, math.NaN())
				}
			}
			t.Columns = append(t.Columns, column)
		}
		tables = append(tables, t)
	}
	return tables, nil
}
