package policyfile

import (
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// wording places values under a header in words. It does so row by row, since one
// header serves every type of row, and may describe only one of them.
type wording struct {
	columns    []column
	fields     map[string][]engine.Field
	beforeType bool // some value comes before the type, so only names can place them
	plans      map[filling][]int
}

// filling is a type of row, and a bit for each column that the row fills.
type filling struct {
	typ    string
	filled uint64
}

func newWording(columns []column, model *engine.Model) *wording {
	w := &wording{columns: columns, plans: map[filling][]int{}}
	if model != nil {
		w.fields = model.Fields()
		return w
	}
	// Casbin's usual order, with a domain only if the header has one.
	usual := []engine.Field{{Means: engine.Subject}, {Means: engine.Domain}, {Means: engine.Object}, {Means: engine.Action}, {Means: engine.Effect}}
	if !slices.ContainsFunc(columns, func(c column) bool { return len(c.places(usual[1:2])) > 0 }) {
		usual = slices.Delete(usual, 1, 2)
	}
	w.fields = map[string][]engine.Field{"p": usual, "g": engine.GrantFields()}
	return w
}

// arrange puts a row's cells in the model's order. There is one for each column, and maybe more.
func (w *wording) arrange(typ string, cells []cell, blank func(cell) bool) ([]cell, error) {
	key := filling{typ: typ}
	for i, c := range cells {
		if !blank(c) {
			key.filled |= 1 << i
		}
	}
	plan, known := w.plans[key]
	if !known {
		var filled []int
		for i := range cells {
			if key.filled&(1<<i) != 0 {
				filled = append(filled, i)
			}
		}
		if plan = w.byName(w.fields[typ], filled); plan == nil {
			if err := w.checkPositions(typ, filled); err != nil {
				return nil, err
			}
		}
		w.plans[key] = plan
	}
	if plan == nil {
		return cells, nil
	}
	return pick(cells, plan), nil
}

// byName returns the column of each field, or nil unless every filled column names a field of its own.
func (w *wording) byName(fields []engine.Field, filled []int) []int {
	plan := slices.Repeat([]int{absent}, len(fields))
	var place func(rest []int) bool
	place = func(rest []int) bool {
		if len(rest) == 0 {
			return true
		}
		if rest[0] >= len(w.columns) {
			return false
		}
		places := w.columns[rest[0]].places(fields)
		if i := slices.Index(places, rest[0]); i > 0 { // a name that could go either way stays where it is
			places[0], places[i] = places[i], places[0]
		}
		for _, field := range places {
			if plan[field] == absent {
				if plan[field] = rest[0]; place(rest[1:]) {
					return true
				}
				plan[field] = absent
			}
		}
		return false
	}
	if !place(filled) {
		return nil
	}
	return plan
}

// checkPositions lets a row be read in order only if the header is itself in the model's order, for some type of row.
func (w *wording) checkPositions(typ string, filled []int) error {
	const advice = "name the columns ptype, v0, v1 and so on, to say which value is which"
	filled = slices.DeleteFunc(slices.Clone(filled), func(i int) bool { return i >= len(w.columns) || w.columns[i].name == "" })
	ownHeader := w.byName(w.fields[typ], filled) != nil // then another type's order is no excuse
	for _, i := range filled {
		c, first := w.columns[i], w.columns[0].number
		understood := c.number != absent
		inPlace := understood && (first == 0 || first == 1) && c.number == first+i
		for other, fields := range w.fields {
			places := c.places(fields)
			understood, inPlace = understood || len(places) > 0, inPlace || slices.Contains(places, i) && (other == typ || !ownHeader)
		}
		switch {
		case !understood:
			return headerError{phrase.New("the column %s is filled, but names no field of the model; "+advice+"; or "+dropAdvice, quote(c.name))}
		case !inPlace || w.beforeType:
			return headerError{phrase.New("the header does not name the values of this %s row, and its column %s is out of the model's order; "+advice, typ, quote(c.name))}
		}
	}
	return nil
}
