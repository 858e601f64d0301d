package doubt

import (
	"slices"
	"strings"
	"unicode"
)

// Words of column names and row labels, in lower case.
var (
	derivedWords = strings.Fields("total tot sum mean avg average score composite index overall diff difference change delta rev reversed copy")
	subjectWords = strings.Fields(`subject subj sub sbj participant ppt pp ppn patient pat person respondent resp user individual
		student child worker animal mouse rat donor volunteer client pid sid uid subid subjid usubjid ptid patid rid eid seqn vp proband`)
	fillerWords = strings.Fields("id ids no nr num number code name key identifier")
	// groupWords name what many subjects share, or an occasion.
	groupWords = strings.Fields(`species site centre center clinic hospital school class classroom group cluster team batch plate well lane run
		region country state county city district zip postcode area village household family cohort arm condition treatment dose study
		age year yr month week day date time hour wave visit session trial beep block item question occasion period
		education educ edu income occupation job sex gender race ethnicity language diagnosis icd category type level grade
		interviewer rater therapist doctor teacher lab version form department industry sector height weight`)
	featureWords = strings.Fields(`gene genes symbol probe probeset transcript protein peptide metabolite compound analyte lipid feature variable
		var otu asv taxon taxa taxonomy genus marker mirna mir ensg ensmusg enst ensembl ilmn cg snp item measure indicator`)
	sampleWords = append(strings.Fields("sample samp smp gsm srr err drr tcga gtex cell ctrl control case treated tumor tumour normal rep replicate obs wt ko"), subjectWords...)
)

// words splits a name at signs, digits and changes of case: subjectID2 gives subject and id.
func words(name string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	all := strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
	for i, word := range all {
		stem, ok := strings.CutSuffix(word, "id")
		if ok && (slices.Contains(sampleWords, stem) || slices.Contains(groupWords, stem) || slices.Contains(featureWords, stem)) {
			all[i], all = stem, append(all, "id")
		}
	}
	return all
}

func hasWord(name string, among []string) bool {
	return slices.ContainsFunc(words(name), func(word string) bool { return slices.Contains(among, word) })
}

// most reports whether more than 70% of the names pass a test.
func most(names []string, test func(string) bool) bool {
	names = names[:min(len(names), 200)]
	passed := 0
	for _, name := range names {
		if test(name) {
			passed++
		}
	}
	return 10*passed > 7*len(names)
}

func hasDigit(name string) bool { return strings.ContainsAny(name, "0123456789") }
