package runfolder

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/engine"
	"github.com/wishbone/wishbone/internal/base/wire"
	"github.com/wishbone/wishbone/internal/numeric/kernel"
)

// store is the engine.Store of a folder. It reads any chain, and writes those that it has claimed.
type store struct {
	folder *Folder
	chains []chainFiles
	quiet  bool
}

type chainFiles struct {
	unlock func()
	draws  *drawsFile
	// saved covers the checkpoint last loaded or saved.
	saved cover
	// loaded is true once the checkpoints have been looked at, and sound if the latest one can be used.
	loaded, sound bool
}

func newStore(f *Folder) *store {
	return &store{folder: f, chains: make([]chainFiles, f.model.Spec().Run.Chains)}
}

func drawsName(chain int) string { return fmt.Sprintf("draws/chain-%d.csv", chain) }

func (s *store) claim(ctx context.Context, chain int) error {
	unlock, err := s.folder.lockChain(ctx, chain)
	if err == nil {
		s.chains[chain-1].unlock = unlock
	}
	return err
}

// Load returns the latest checkpoint that is whole and whose draws are.
func (s *store) Load(chain int) ([]byte, error) {
	s.folder.Tidy()
	c := &s.chains[chain-1]
	latest, previous := checkpointNames(chain)
	var damage error
	for _, name := range []string{latest, previous} {
		covered, state, err := s.read(chain, name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case errors.Is(err, errDamaged), errors.Is(err, errDrawsDamaged):
			damage = cmp.Or(damage, fmt.Errorf("the checkpoint %s is damaged: %w", s.folder.path(name), err))
		case err != nil:
			return nil, err
		default:
			c.saved, c.sound = covered, name == latest
			s.warn(chain, damage, "falls back to its previous checkpoint")
			return state, nil
		}
	}
	c.saved, c.sound = cover{}, false
	s.warn(chain, damage, "goes back to its start")
	return nil, nil
}

func (s *store) read(chain int, name string) (c cover, state []byte, err error) {
	file, err := readIn(s.folder.dir, name)
	if err != nil {
		return c, nil, err
	}
	if c, state, err = parseCheckpoint(file); err == nil && c != s.chains[chain-1].saved {
		err = s.folder.verifyDraws(drawsName(chain), c)
	}
	return c, state, err
}

// warn speaks only at a chain's first load.
func (s *store) warn(chain int, damage error, outcome string) {
	c := &s.chains[chain-1]
	if c.loaded || s.quiet {
		return
	}
	c.loaded = true
	if damage != nil {
		s.folder.Warn(fmt.Sprintf("%v; chain %d %s", damage, chain, outcome))
	}
	if before := c.saved.kernel; c.unlock != nil && before != "" && before != kernel.Path() {
		s.folder.Warn(fmt.Sprintf("chain %d has run on the kernel path %s and goes on with %s: its draws are as valid, "+
			"but not the bytes of an undisturbed run; WISHBONE_KERNEL chooses the path", chain, before, kernel.Path()))
	}
}

func (s *store) Append(draw engine.Draw) (err error) {
	c := &s.chains[draw.Chain-1]
	if c.draws == nil {
		if c.draws, err = s.folder.openDraws(drawsName(draw.Chain), c.saved, s.folder.model.Plan().Columns); err != nil {
			return err
		}
	}
	return cannotWrite(c.draws.append(draw))
}

func (s *store) Save(chain int, state []byte) error {
	return s.SaveParts(chain, []wire.Part{wire.Held(state)})
}

// SaveParts puts the draws on the disk before the checkpoint that covers them.
func (s *store) SaveParts(chain int, state []wire.Part) error {
	c := &s.chains[chain-1]
	covered := c.saved
	if c.draws != nil {
		if err := c.draws.sync(); err != nil {
			return cannotWrite(err)
		}
		covered = c.draws.written
	}
	covered.kernel = joinKernels(c.saved.kernel, kernel.Path())
	latest, previous := checkpointNames(chain)
	if !c.sound {
		previous = "" // it is the only good one, if any is
	}
	if err := s.folder.writeKeeping(latest, previous, func(w *bufio.Writer) error { return writeCheckpoint(w, covered, state) }); err != nil {
		return err
	}
	s.folder.syncDir(filepath.Dir(latest))
	c.saved, c.sound = covered, true
	return nil
}

func (s *store) Scan(chain, first, last int, visit func([]float64)) error {
	return s.folder.readDraws(drawsName(chain), s.chains[chain-1].saved, func(r io.Reader) error { return scanDraws(r, first, last, visit) })
}

// kernels names the paths that the chains have run on.
func (s *store) kernels() (names string) {
	for _, c := range s.chains {
		names = joinKernels(names, c.saved.kernel)
	}
	return names
}

func joinKernels(a, b string) string {
	names := strings.FieldsFunc(a+"+"+b, func(r rune) bool { return r == '+' })
	slices.Sort(names)
	return strings.Join(slices.Compact(names), "+")
}

// close ends each draws file that was written at its checkpoint, so that none has half a line.
func (s *store) close() (err error) {
	for _, c := range s.chains {
		if c.draws != nil {
			err = cmp.Or(err, c.draws.file.Truncate(c.saved.bytes), c.draws.file.Close())
		}
	}
	return cannotWrite(err)
}

func (s *store) release() {
	for _, c := range s.chains {
		if c.unlock != nil {
			c.unlock()
		}
	}
}
