package listing

import (
	"encoding/hex"
	"fmt"
	"strconv"
)

// A bitmap may have this many bits for each ID, and in all.
const (
	sparsestBitmap = 256
	largestBitmap  = 1 << 23
)

// bitmap is a set of integers that lie close together. MySQL takes microseconds to
// parse and plan each member of a list, and next to nothing for a bit.
// For a subject who sees 50,000 comics, it gains 30× on MariaDB and MySQL, and 40× on PostgreSQL (see costs for the method).
type bitmap struct {
	least, most int64
	bytes       []byte // the lowest bit of the first stands for least
	digits      string // the same, in hexadecimal
}

// newBitmap returns nil unless the IDs, sorted by length and then as text, suit one.
func newBitmap(ids []string) *bitmap {
	numbers := make([]int64, len(ids))
	for i, id := range ids {
		n, err := strconv.ParseInt(id, 10, 64)
		if err != nil || n < 0 {
			return nil
		}
		numbers[i] = n
	}
	b := &bitmap{least: numbers[0], most: numbers[len(numbers)-1]}
	if b.most-b.least >= min(sparsestBitmap*int64(len(ids)), largestBitmap) {
		return nil
	}
	b.bytes = make([]byte, (b.most-b.least)/8+1)
	for _, n := range numbers {
		b.bytes[(n-b.least)/8] |= 1 << ((n - b.least) % 8)
	}
	b.digits = hex.EncodeToString(b.bytes)
	return b
}

// hasOnMySQL tests a column. CASE keeps an unsigned column from being taken below zero, which is an error.
func (b *bitmap) hasOnMySQL(column string) Text {
	offset := fmt.Sprintf("(%s - %d)", column, b.least)
	return raw(fmt.Sprintf("CASE WHEN %s BETWEEN %d AND %d THEN (ASCII(SUBSTRING(X'%s', (%s >> 3) + 1, 1)) >> (%s & 7)) & 1 END = 1",
		column, b.least, b.most, b.digits, offset, offset))
}

// hasOnPostgres tests a column, in a text that is the same for every bitmap.
func (b *bitmap) hasOnPostgres(column string) Text {
	return Text{
		"CASE WHEN " + column + " BETWEEN ?::bigint AND ?::bigint THEN get_bit(?::bytea, (" + column + " - ?::bigint)::integer) = 1 END",
		[]any{b.least, b.most, b.bytes, b.least},
	}
}
