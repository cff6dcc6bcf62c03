package listing

import (
	"encoding/hex"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/dialect"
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
			tests = append(tests, w.term(t, inSubquery))
		}
	}
	for _, shape := range slices.Sorted(maps.Keys(small)) {
		if len(small[shape]) > fewTerms {
			tests = append(tests, w.combinations(small[shape], inSubquery))
			continue
		}
		for _, t := range small[shape] {
			tests = append(tests, w.term(t, inSubquery))
		}
	}
	return or(tests...)
}

func (w *writer) term(t term, inSubquery bool) Text {
	var tests []Text
	for level, k := range t {
		if k != nil {
			tests = append(tests, w.has(w.id(level, inSubquery), k))
		}
	}
	return and(tests...)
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
	indexed := w.finds(w.id(first, inSubquery), newKeys(w.Levels[first], slices.Compact(innermost)))
	return and(indexed, raw(word+" IN ('"+strings.Join(words, "','")+"')"))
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
