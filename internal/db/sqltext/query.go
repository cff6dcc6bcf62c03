package sqltext

import (
	"iter"
	"strings"
)

// place is what a name stands for at some point of a query.
type place int

const (
	amongTables place = iota // also wherever we cannot tell
	amongColumns
	inJoinCondition // among columns, until a comma goes on with the tables
)

// at returns the zero token beyond either end.
func (q Query) at(i int) token {
	if i < 0 || i >= len(q.tokens) {
		return token{}
	}
	return q.tokens[i]
}

// Tables yields each name outside the marks that may be a table's, without its schema.
// It leaves out only what cannot be one: columns, their qualifiers, and aliases.
func (q Query) Tables() iter.Seq[string] {
	return func(yield func(string) bool) {
		var here place
		var outer []place
		for i := 0; i < len(q.tokens); i++ {
			t, before := q.tokens[i], q.at(i-1)
			switch {
			case t.is("("):
				if outer = append(outer, here); here == inJoinCondition {
					here = amongColumns
				}
			case t.is(")") && len(outer) > 0:
				here, outer = outer[len(outer)-1], outer[:len(outer)-1]
			case t.is("FROM", "JOIN", "STRAIGHT_JOIN", "TABLE", "INTO", "USING", ";", ")"),
				t.is("UPDATE") && !before.is("FOR", "KEY"),
				t.is(",") && here == inJoinCondition:
				here = amongTables
			case t.is("SELECT", "WHERE", "HAVING"), t.is("BY") && before.is("ORDER", "GROUP") && !q.at(i-2).is("FOR"):
				here = amongColumns
			case t.is("ON") && here == amongTables:
				here = inJoinCondition
			case t.is("ORDER", "GROUP", "LIMIT"): // reserved everywhere, so a table of that name is in quotes
			case t.isName():
				for !isNumber(q.at(i)) && q.at(i+1).is(".") && (q.at(i+2).isName() || q.at(i+2).is("*")) {
					i += 2
				}
				alias := before.is("AS", ")") || before.class == quoted
				// SQLite reads a table's name after IN as a subquery.
				if (here == amongTables && !alias || before.is("IN")) && !yield(q.tokens[i].text) {
					return
				}
			}
		}
	}
}

func isNumber(t token) bool { return t.class == word && strings.Trim(t.text, "0123456789") == "" }

// Closed reports whether a condition that is written after the text binds all of it. The text
// must leave no comment, quotes or parentheses open, close none of another's, and start no second query.
func (q Query) Closed() bool {
	depth := 0
	for i, t := range q.tokens {
		switch {
		case t.is("("):
			depth++
		case t.is(")"):
			depth--
		}
		if depth < 0 || t.is(";") || depth == 0 && t.is("UNION", "INTERSECT", "EXCEPT") && !q.at(i-1).is(".", "AS") {
			return false
		}
	}
	return depth == 0 && !q.unfinished
}

// Extended reports whether anything, such as an OR, goes on from a marked condition. Those are in parentheses.
func (q Query) Extended() bool {
	for i, t := range q.tokens {
		if t.class == marked && strings.HasPrefix(t.text, "(") && i+1 < len(q.tokens) && !q.tokens[i+1].is(
			")", ",", ";", "JOIN", "INNER", "LEFT", "RIGHT", "FULL", "CROSS", "NATURAL", "STRAIGHT_JOIN", "WHERE", "GROUP", "HAVING",
			"WINDOW", "ORDER", "LIMIT", "OFFSET", "FETCH", "FOR", "LOCK", "UNION", "INTERSECT", "EXCEPT") {
			return true
		}
	}
	return false
}

// Selects reports whether the query starts as a read does.
func (q Query) Selects() bool { return q.at(0).is("SELECT", "WITH", "(") }
