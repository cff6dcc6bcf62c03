package tablegrants

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/matcher"
)

// The row that a thing lies in, where it lies in none.
const atTheTop, orphaned = -1, -2

// parents is the reference for a nest: each row's parent, as a plain link between two kinds finds it.
// The tests of internal/tables/schema hold such links to a reference of their own.
func (w *oddWorld) parents(authz *sekisho.Authorizer, plain *sekisho.Operation[int64], rowOf func(id string) int) []int {
	ids, parents := make([]int64, oddRows), make([]int, oddRows)
	for row := range ids {
		ids[row] = int64(row + 1)
	}
	for row, v := range Must(plain.Explain(w.Context(), authz, "root", ids...)).Verdicts {
		if parents[row] = orphaned; !v.Allowed {
			continue
		}
		if parents[row] = atTheTop; len(v.Chain) > 1 {
			parents[row] = rowOf(strings.TrimPrefix(v.Chain[0], "above:"))
		}
	}
	return parents
}

func TestANestOfAnyTypeFindsWhatAPlainLinkFinds(t *testing.T) {
	eachOddWorld(t, func(w *oddWorld) {
		w.pairs(func(key, reference int) {
			byID := w.random.IntN(2) == 0 && w.types[key].sql != "" && w.types[key].holds != holdsBytes && w.types[key].sql != "uuid"
			below, above := matcher.Resource[int64]("below", "things").SoftDelete("gone"), w.keyed("above", key, "")
			nest := w.keyed("nest", key, refColumn(reference))
			read, plain := reads(inside(nest)), reads(below.In(above, refColumn(reference)))
			rowOf := func(id string) int {
				for row, held := range w.keys[key] {
					if !isGone(row) && fold(held) == fold(id) { // char(n) pads its IDs
						return row
					}
				}
				return orphaned
			}
			if byID {
				numbered := oddThing.NestsReferencing(refColumn(reference), keyColumn(key))
				above = matcher.Domain[int64]("above", "things").SoftDelete("gone")
				nest, read, plain = numbered, reads(numbered), reads(below.In(above, refColumn(reference)).References(keyColumn(key)))
				rowOf = func(id string) int { return Must(strconv.Atoi(id)) - 1 }
			}
			config := granting(read, oddLinks.User("id").Role("reader").On(nest, "id").References("id"))
			config.Operations = append(config.Operations, plain)
			about := fmt.Sprintf("a nest of %s, named by %s, with NestsReferencing %t", w.describe(key), w.describe(reference), byID)
			accepted := w.with(config, func(authz *sekisho.Authorizer) {
				parents := w.parents(authz, plain, rowOf)
				lineage := func(row int) (rows []int) {
					if !byID && w.keys[key][row] == null {
						return nil
					}
					for ; row >= 0 && len(rows) <= oddRows; row = parents[row] {
						rows = append(rows, row)
					}
					return map[bool][]int{true: rows}[row == atTheTop]
				}
				w.expect(about, authz, read, "root", func(row int) bool { return lineage(row) != nil })
				var longest []int
				for row := range oddRows {
					if rows := lineage(row); len(rows) > len(longest) {
						longest = rows
					}
				}
				if len(longest) > 0 {
					top := longest[len(longest)-1]
					w.expect(about, authz, read, fmt.Sprint("user:", top+1), func(row int) bool { return slices.Contains(lineage(row), top) })
				}
			})
			if !accepted && key == reference {
				w.Errorf("%s is refused", about)
			}
		})
	})
}
