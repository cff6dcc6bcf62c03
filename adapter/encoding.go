package adapter

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"

	"github.com/cespare/xxhash/v2"
)

// Everything in this file is stored, so changing it means a new format.

// encode writes a row as quoted ASCII, which survives any character set and
// holds whatever another program stored, even NUL or invalid UTF-8.
func encode(row Row) string {
	out := make([]byte, 0, 96)
	for i, field := range row.Fields() {
		if i > 0 {
			out = append(out, ',')
		}
		out = strconv.AppendQuoteToASCII(out, field)
	}
	return string(out)
}

func decode(text string) (row Row, err error) {
	rest := text
	for i := range 1 + len(row.Values) {
		quoted, err := strconv.QuotedPrefix(rest)
		if err != nil {
			break
		}
		field, _ := strconv.Unquote(quoted)
		// A copy, so that keeping one name does not keep the whole row's text.
		*row.field(i) = strings.Clone(field)
		if rest = rest[len(quoted):]; rest == "" {
			return row, nil
		}
		rest = strings.TrimPrefix(rest, ",")
	}
	return Row{}, fmt.Errorf("%w: %q is not a stored row", ErrFormat, text)
}

// field numbers a row's fields as the table's columns: the type, then the values.
func (r *Row) field(i int) *string {
	if i == 0 {
		return &r.Type
	}
	return &r.Values[i-1]
}

// digestOf finds a row in the record. Rows are still compared in full, so a collision only costs time.
func digestOf(row *Row) int64 {
	buffer := make([]byte, 0, 256)
	for i := range 1 + len(row.Values) {
		field := *row.field(i)
		buffer = append(binary.AppendUvarint(buffer, uint64(len(field))), field...)
	}
	return int64(xxhash.Sum64(buffer))
}

// keyOf indexes a name of any length, under any collation. Matches are compared in full too.
func keyOf(name string) int64 { return int64(int32(xxhash.Sum64String(name))) }

// tally sums up a set of stored rows, whatever their order.
type tally struct{ checksum, rows int64 }

func (t *tally) add(id, digest int64) {
	t.checksum += checksumOf(id, digest)
	t.rows++
}

func (t *tally) remove(id, digest int64) {
	t.checksum -= checksumOf(id, digest)
	t.rows--
}

func checksumOf(id, digest int64) int64 {
	var pair [16]byte
	binary.LittleEndian.PutUint64(pair[:], uint64(id))
	binary.LittleEndian.PutUint64(pair[8:], uint64(digest))
	return int64(xxhash.Sum64(pair[:]))
}

// isPermission follows Casbin, which takes a row's section from the first letter of its type.
func (r Row) isPermission() bool { return strings.HasPrefix(r.Type, "p") }

// domain is where the standard model keeps a row's domain.
func (r Row) domain() string {
	if r.isPermission() {
		return r.Values[1]
	}
	return r.Values[2]
}
