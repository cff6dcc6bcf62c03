package listing

import (
	"encoding/hex"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

const (
	// fewTerms is how many terms of one shape are tested one by one.
	fewTerms = 16
	// maxGrowth bounds a term's combinations of IDs, as a multiple of its IDs.
	maxGrowth = 4
)

// union tests for any of the terms, of which there is at least one.
//
// A subject with a different comic in each of a thousand departments has a thousand
// terms, and a database would try them all on every row. So many small terms of
// one shape become one list of combinations, in which it finds a row at once.
func (w *writer) union(terms []term, inSubquery bool) Text {
	var tests []Text
	small := map[string][]term{}
	for _, t := range terms {
		if len(terms) > fewTerms && t.isSmall() {
			small[t.shape()] = append(small[t.shape()], t)
		} else {
			tests = append(tests, w.term(t, inSubquery, len(terms) > 1))
		}
	}
	for _, shape := range slices.Sorted(maps.Keys(small)) {
		if len(small[shape]) > fewTerms {
			tests = append(tests, w.combinations(small[shape], inSubquery))
			continue
		}
		for _, t := range small[shape] {
			tests = append(tests, w.term(t, inSubquery, len(terms) > 1))
		}
	}
	return or(tests...)
}

func (w *writer) term(t term, inSubquery, besideOthers bool) Text {
	var tests []Text
	for level, k := range t {
		if k == nil {
			continue
		}
		c := w.id(level, inSubquery)
		test := w.has(c, k)
		if besideOthers {
			test = w.keepingJoin(c, k, test)
		}
		tests = append(tests, test)
	}
	return and(tests...)
}

// keepingJoin hides an equality from MySQL's planner, if it stands in an OR, on a table that ancestors reads by a LEFT JOIN.
// Once MySQL 9.7 has ruled out the rest of the OR, it would look the row up by this equality, and drop the join's own.
func (w *writer) keepingJoin(c column, k *keys, test Text) Text {
	for level := max(w.depth+1, 2); level < len(w.Levels) && w.Dialect == dialect.MySQL && len(k.ids) == 1; level++ {
		if c.alias == w.alias(level) {
			return test.between("(", ") IS TRUE")
		}
	}
	return test
}

func (t term) shape() string {
	shape := make([]byte, len(t))
	for level, k := range t {
		if k != nil {
			shape[level] = 1
		}
	}
	return string(shape)
}

func (t term) isSmall() bool {
	sum, product := 0.0, 1.0
	for _, k := range t {
		if k != nil {
			sum, product = sum+float64(len(k.ids)), product*float64(len(k.ids))
		}
	}
	return product <= maxGrowth*sum
}

// combinations spells a row's IDs as one word, as in "12:3", and looks that up. Text goes
// in hexadecimal, where it can neither pose as two IDs nor equal another in a lax collation.
func (w *writer) combinations(terms []term, inSubquery bool) Text {
	var words, innermost []string
	first := slices.IndexFunc(terms[0], func(k *keys) bool { return k != nil })
	for _, t := range terms {
		words, innermost = append(words, t.words()...), append(innermost, t[first].ids...)
	}
	var parts []string
	for level, k := range terms[0] {
		if k != nil {
			c := w.id(level, inSubquery)
			parts = append(parts, c.key.Word(c.alias))
		}
	}
	word := "(" + strings.Join(parts, " || ':' || ") + ")"
	if w.Dialect == dialect.MySQL {
		word = "CONCAT(" + strings.Join(parts, ", ':', ") + ")"
	}
	slices.Sort(innermost)
	c, k := w.id(first, inSubquery), newKeys(w.Levels[first], slices.Compact(innermost))
	return and(w.keepingJoin(c, k, w.finds(c, k)), raw(word+" IN ('"+strings.Join(words, "','")+"')"))
}

func (t term) words() []string {
	words, separator := []string{""}, ""
	for _, k := range t {
		if k == nil {
			continue
		}
		var longer []string
		for _, id := range k.ids {
			if !k.kind.Numeric() {
				id = hex.EncodeToString([]byte(id))
			}
			for _, word := range words {
				longer = append(longer, word+separator+id)
			}
		}
		words, separator = longer, ":"
	}
	return words
}
