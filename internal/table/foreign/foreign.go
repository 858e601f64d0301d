// Package foreign names, by their content, the files of other programs, and says how to convert them.
package foreign

import (
	"fmt"
	"regexp"
	"strings"
)

// format is a kind of file that cannot be read.
type format struct{ name, cure string }

func (f format) error() error {
	return fmt.Errorf("this is %s, which cannot be read; %s", f.name, f.cure)
}

const saveAsTable = "save the table as CSV or xlsx"

// inR gives the line of R that converts what the expression reads.
func inR(read string) string {
	return fmt.Sprintf(`convert it in R: write.csv(%s, "data.csv", row.names = FALSE)`, read)
}

// asFrame gives the calls that fit a file with no copy as CSV, which would lose the order of its labels. The second may be empty.
func asFrame(r, pandas string) string {
	calls := fmt.Sprintf(`fit it from R, with wishbone::fit(%s("FILE"))`, r)
	if pandas != "" {
		calls += fmt.Sprintf(`, or from Python, with wishbone.fit(pandas.%s("FILE"))`, pandas)
	}
	return calls + ", or " + inR(r+`("FILE")`)
}

func oldExcel() format {
	return format{"an old xls workbook (Excel 2003 or earlier)", "save it as xlsx, or " + inR(`readxl::read_xls("FILE")`)}
}

func openDocument() format {
	return format{"an OpenDocument spreadsheet (ods)", "save it as xlsx, or " + inR(`readODS::read_ods("FILE")`)}
}

var (
	workspacePattern = regexp.MustCompile(`^RD[ABX][23]\r?\n[ABX]\r?\n|^RDX3\n`)
	// The format's version, that of the R which wrote it, and the oldest that reads it: 2.3.0 or 3.5.0.
	asciiRDSPattern = regexp.MustCompile(`^A\r?\n(2\r?\n\d{6}\r?\n131840|3\r?\n\d{6}\r?\n197888)\r?\n`)
)

// identify knows a format by its first bytes. A signature that could begin
// a table, such as PAR1, counts only with bytes that a table does not have.
func identify(head string) (format, bool) {
	starts := func(magics ...string) bool {
		for _, magic := range magics {
			if strings.HasPrefix(head, magic) {
				return true
			}
		}
		return false
	}
	binary := strings.Contains(head, "\x00")
	markup := strings.HasPrefix(strings.TrimPrefix(head, "\ufeff"), "<?xml")
	var f format
	switch {
	case starts("$FL2@(#)", "$FL3@(#)"), binary && starts("$FL2", "$FL3", "\x5b\xc6\xd3\xf2"):
		f = format{"an SPSS file (sav or zsav)", asFrame("haven::read_sav", "read_spss")}
	case isPortable(head):
		f = format{"an SPSS portable file (por)", asFrame("haven::read_por", "")}
	case starts("<stata_dta>"), binary && isOldStata(head):
		f = format{"a Stata file (dta)", asFrame("haven::read_dta", "read_stata")}
	case starts(strings.Repeat("\x00", 12) + "\xc2\xea\x81"):
		f = format{"a SAS file (sas7bdat)", asFrame("haven::read_sas", "read_sas")}
	case starts("HEADER RECORD*******LIB"):
		f = format{"a SAS transport file (xpt)", asFrame("haven::read_xpt", "read_sas")}
	case starts("**COMPRESSED** **COMPRESSED**"):
		f = format{"a SAS CPORT file", "in SAS, open it with PROC CIMPORT and write CSV with PROC EXPORT"}
	case workspacePattern.MatchString(head):
		f = format{"an R data file (rda or RData)", inR(`get(load("FILE")[1])`)}
	case starts("X\n\x00\x00", "B\n\x02\x00\x00\x00", "B\n\x03\x00\x00\x00"), asciiRDSPattern.MatchString(head):
		f = format{"an R data file (rds)", asFrame("readRDS", "")}
	case starts("PAR1\x15"), binary && starts("PAR1", "PARE"):
		f = format{"a Parquet file", asFrame("arrow::read_parquet", "read_parquet")}
	case binary && starts("ARROW1", "FEA1"):
		f = format{"a Feather (Arrow) file", asFrame("arrow::read_feather", "read_feather")}
	case binary && starts("\xff\xff\xff\xff"):
		f = format{"an Arrow stream", inR(`arrow::read_ipc_stream("FILE")`)}
	case starts(compoundMagic, "\x09\x00\x04\x00", "\x09\x02\x06\x00", "\x09\x04\x06\x00", "\x09\x08\x08\x00", "\x09\x08\x10\x00"):
		f = oldExcel()
	case markup && strings.Contains(head, "urn:schemas-microsoft-com:office:spreadsheet"):
		f = format{"an Excel 2003 XML workbook", "open it in Excel or LibreOffice and " + saveAsTable}
	case markup && strings.Contains(head, "urn:oasis:names:tc:opendocument"):
		f = format{"a flat OpenDocument spreadsheet (fods)", "save it as xlsx, or " + inR(`readODS::read_fods("FILE")`)}
	case binary && starts("MATLAB "):
		f = format{"a MATLAB file", "write the table with writetable, as CSV"}
	case starts("\x89HDF\r\n"):
		f = format{"an HDF5 file", saveAsTable}
	case starts("\x93NUMPY"):
		f = format{"a NumPy array", `convert it in Python: numpy.savetxt("data.csv", numpy.load("FILE"), delimiter=",")`}
	case starts("SQLite format 3\x00"):
		f = format{"an SQLite database", saveAsTable}
	case starts("7z\xbc\xaf\x27\x1c"):
		f = format{"a 7z archive", "unpack it"}
	case starts("Rar!\x1a\x07"):
		f = format{"a RAR archive", "unpack it"}
	case starts("\x04\x22\x4d\x18"):
		f = format{"a file compressed with lz4", "unpack it with lz4 -d"}
	case starts("\x1f\x9d"):
		f = format{"a file packed by compress (.Z)", "unpack it with gzip -d"}
	case starts("\x5d\x00\x00") && len(head) > 13 && head[13] == 0 && head[5:13] == strings.Repeat("\xff", 8):
		f = format{"a file compressed with lzma", "unpack it with xz -d"}
	case binary && len(head) > 262 && head[257:262] == "ustar":
		f = format{"a tar archive", "unpack it with tar -xf"}
	case starts("%PDF-"):
		f = format{"a PDF document", saveAsTable}
	case starts("<!DOCTYPE", "<!doctype", "<html xmlns"):
		f = format{"a web page", saveAsTable}
	}
	return f, f.name != ""
}

// isOldStata knows the releases before 117, which begin with the release, the byte order and a 1.
func isOldStata(head string) bool {
	return len(head) > 3 && head[0] >= 102 && head[0] <= 116 && head[1] <= 2 && head[2] == 1
}

// isPortable looks for the character table and the tag after it, which lines of 80 columns may cut anywhere.
func isPortable(head string) bool {
	joined := strings.NewReplacer("\r", "", "\n", "").Replace(head[:min(len(head), 500)])
	before, _, found := strings.Cut(joined, "SPSSPORT")
	return found && strings.Contains(before, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")
}
