package runfolder

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/wishbone/wishbone/internal/base/wire"
)

const checkpointMagic = "wishbone checkpoint\n"

var errDamaged = errors.New("it is cut short or altered")

// cover is what a checkpoint says of its chain's draws file: the part that came before it.
type cover struct {
	draws    int
	bytes    int64
	checksum uint32
	// kernel names the kernel paths that the chain has run on.
	kernel string
}

func updateChecksum(sum uint32, b []byte) uint32 {
	return crc32.Update(sum, crc32.MakeTable(crc32.Castagnoli), b)
}

// writeCheckpoint writes the magic line, the format, the cover, the state and a checksum of them all.
func writeCheckpoint(w *bufio.Writer, c cover, state []wire.Part) error {
	var header wire.Writer
	header.Int(format)
	header.Int(c.draws)
	header.Int(int(c.bytes))
	header.Int(int(c.checksum))
	header.Text(c.kernel)
	header.Int(wire.Size(state))
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	for _, part := range append([]wire.Part{wire.Held([]byte(checkpointMagic)), wire.Held(header.Result())}, state...) {
		if _, err := part.WriteTo(io.MultiWriter(w, sum)); err != nil {
			return err
		}
	}
	return binary.Write(w, binary.LittleEndian, sum.Sum32())
}

func parseCheckpoint(file []byte) (c cover, state []byte, err error) {
	end := len(file) - crc32.Size
	if end < len(checkpointMagic) || !bytes.HasPrefix(file, []byte(checkpointMagic)) ||
		updateChecksum(0, file[:end]) != binary.LittleEndian.Uint32(file[end:]) {
		return c, nil, errDamaged
	}
	r := wire.NewReader(file[len(checkpointMagic):end])
	if version := r.Int(); version > format {
		return c, nil, newerFormat("a checkpoint", version)
	}
	c = cover{draws: r.Int(), bytes: int64(r.Int()), checksum: uint32(r.Int()), kernel: r.Text()}
	state = r.Bytes()
	if r.Close() != nil {
		return cover{}, nil, errDamaged
	}
	return c, state, nil
}

func newerFormat(what string, version int) error {
	return refusef("%s has format %d, and this version reads formats up to %d; upgrade Wishbone to a newer release", what, version, format)
}

func checkpointNames(chain int) (latest, previous string) {
	return fmt.Sprintf("checkpoints/chain-%d.ckpt", chain), fmt.Sprintf("checkpoints/chain-%d.prev", chain)
}
