package table

// MaxLevels is the most distinct values that a Column counts exactly.
const MaxLevels = 32

// The limits that docs/data.md states.
const (
	maxVariables       = 10_000
	maxFileColumns     = 100_000
	maxLines           = 50_000_000
	maxRowBytes        = 16 << 20
	maxUnpackedBytes   = 16 << 30
	maxWorkbookBytes   = 256 << 20
	maxCells           = 250_000_000 // that Values holds in memory
	maxTransposedBytes = 1 << 30     // of text, and 4 for each cell
	maxCovariates      = 1000        // coefficients for each variable
	maxCovariateLevels = 500
	maxFactorLevels    = 1_000_000
)

const (
	heldCells   = 1 << 20 // tables up to this size stay in memory
	blockRows   = 256     // rows in one update of the cross-product
	sampleLines = 1000    // detection looks at this many lines,
	sampleBytes = 1 << 20 // or this many bytes if that gives it minSample lines
	minSample   = 8

	// Sums of squares of larger numbers would overflow.
	maxMagnitude = 1e145
)
