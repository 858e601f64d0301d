package xlsx

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/xml"
	"path"
	"strings"

	"github.com/wishbone/wishbone/internal/table/foreign"
)

// book holds what the sheets of a workbook share.
type book struct {
	parts       map[string]*zip.File // by partKey
	sheets      []sheet
	strings     string // the shared ones, end to end
	ends        []int32
	dates       dates
	recalculate bool // the writer asks for every formula to be computed on opening
}

type sheet struct {
	name   string
	hidden bool
	part   *zip.File // nil if it is missing
}

// link is a relationship from one part to another.
type link struct{ kind, target string }

func partKey(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func openBook(ctx context.Context, file []byte) (*book, error) {
	archive, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	if err != nil {
		return nil, damagedf("%w", err)
	}
	b := &book{parts: map[string]*zip.File{}}
	var size uint64
	for _, f := range archive.File {
		if size += min(f.UncompressedSize64, maxUnpackedBytes+1); size > maxUnpackedBytes {
			return nil, tooLarge("the unpacked workbook", maxUnpackedBytes>>20, "MB")
		}
		b.parts[partKey(f.Name)] = f
	}
	if err := foreign.CheckZip(archive); err != nil {
		return nil, err
	}
	links, err := b.readLinks(ctx, "")
	if err != nil {
		return nil, err
	}
	main := cmp.Or(targetOf(links, "officeDocument"), "xl/workbook.xml")
	if links, err = b.readLinks(ctx, main); err != nil {
		return nil, err
	}
	if err := b.readIndex(ctx, main, links); err != nil {
		return nil, err
	}
	if err := b.readStyles(ctx, cmp.Or(targetOf(links, "styles"), "xl/styles.xml")); err != nil {
		return nil, err
	}
	return b, b.readStrings(ctx, cmp.Or(targetOf(links, "sharedStrings"), "xl/sharedstrings.xml"))
}

// parseOptional takes a missing part for an empty one. A cell that needs it reports the damage.
func (b *book) parseOptional(ctx context.Context, key, name string, limit int, visit func(*part, xml.StartElement)) error {
	f := b.parts[key]
	if f == nil {
		return nil
	}
	if f.UncompressedSize64 > uint64(limit) {
		return tooLarge(name, limit>>20, "MB")
	}
	return parse(ctx, f, name, visit)
}

// readLinks returns the relationships of a part by their ids.
func (b *book) readLinks(ctx context.Context, from string) (map[string]link, error) {
	dir, base := path.Split(from)
	links := map[string]link{}
	return links, b.parseOptional(ctx, dir+"_rels/"+base+".rels", "the workbook's list of parts", maxRecordBytes, func(_ *part, e xml.StartElement) {
		target := strings.ReplaceAll(attribute(e, "Target"), `\`, "/")
		if !path.IsAbs(target) {
			target = path.Join(dir, target)
		}
		links[attribute(e, "Id")] = link{path.Base(attribute(e, "Type")), partKey(target)}
	})
}

func targetOf(links map[string]link, kind string) string {
	target := ""
	for _, l := range links {
		if l.kind == kind {
			target = max(target, l.target) // not at the mercy of the map's order
		}
	}
	return target
}

func (b *book) readIndex(ctx context.Context, key string, links map[string]link) error {
	taken := map[*zip.File]bool{}
	err := b.parseOptional(ctx, key, "the workbook's list of sheets", maxStylesBytes, func(p *part, e xml.StartElement) {
		switch e.Name.Local {
		case "workbookPr":
			b.dates.from1904 = b.dates.from1904 || isSet(e, "date1904")
		case "calcPr":
			b.recalculate = isSet(e, "fullCalcOnLoad")
		case "sheets":
			for e := range p.children {
				s := sheet{attribute(e, "name"), strings.HasSuffix(attribute(e, "state"), "idden"), b.parts[links[attribute(e, "id")].target]}
				if s.part != nil && taken[s.part] {
					p.fail(damagedf("sheet %q is stored in another's place", s.name))
				}
				taken[s.part], b.sheets = true, append(b.sheets, s)
			}
		}
	})
	if err == nil && len(b.sheets) == 0 {
		return damagedf("it lists no sheets")
	}
	return err
}

func (b *book) readStrings(ctx context.Context, key string) error {
	var all strings.Builder
	b.ends = []int32{0}
	err := b.parseOptional(ctx, key, "the workbook's table of text", maxStringsBytes, func(p *part, e xml.StartElement) {
		if e.Name.Local == "si" {
			all.WriteString(p.richText())
			b.ends = append(b.ends, int32(all.Len()))
		}
	})
	b.strings = all.String()
	return err
}

// readStyles finds the cell styles whose number format is that of a date.
func (b *book) readStyles(ctx context.Context, key string) error {
	const name = "the workbook's table of styles"
	codes := map[int]string{}
	var ids []int
	err := b.parseOptional(ctx, key, name, maxStylesBytes, func(p *part, list xml.StartElement) {
		for e := range p.children {
			p.beginRecord()
			switch list.Name.Local + "/" + e.Name.Local {
			case "numFmts/numFmt":
				codes[p.index(e, "numFmtId")] = attribute(e, "formatCode")
			case "cellXfs/xf":
				ids = append(ids, p.index(e, "numFmtId"))
			}
			if len(ids)+len(codes) > maxStyles {
				p.fail(tooLarge(name, maxStyles, "styles"))
			}
		}
	})
	if err != nil {
		return err
	}
	b.dates.setStyles(ids, codes)
	return nil
}
