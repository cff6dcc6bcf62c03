// Package lint finds what is probably a mistake in a policy. It knows nothing
// of the host's kinds, and takes time about linear in the number of rows.
package lint

import (
	"cmp"
	"hash/maphash"
	"maps"
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
)

// The codes of findings.
const (
	BadRow        = "bad-row"
	TooDeep       = "too-deep"
	PersonAsRole  = "person-as-role"
	Swapped       = "swapped-values"
	IgnoredEffect = "ignored-effect"
	LookAlike     = "look-alike"
	Pattern       = "ignored-pattern"
	Cycle         = "cycle"
	EmptyRole     = "role-without-permissions"
	NearName      = "near-miss"
	Redundant     = "redundant-row"
	Ended         = "ended-grant"
	Unfinished    = "unfinished"
)

// Codes lists the codes, in the order in which Run returns findings.
func Codes() []string {
	return []string{BadRow, TooDeep, LookAlike, PersonAsRole, Swapped, IgnoredEffect, Pattern, Cycle, EmptyRole, NearName, Redundant, Ended, Unfinished}
}

// Severity says how sure a finding is to be a mistake.
type Severity string

// An Error is a row that does not do what it says. A Warning may be meant.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// Finding is one likely mistake. Its message may name what is in other rows than its own.
type Finding struct {
	Code     string        `json:"code"`
	Severity Severity      `json:"severity"`
	Message  string        `json:"message"`
	Rows     []adapter.Row `json:"rows"` // the rows at fault
	// Phrase is the message, for the page to word.
	Phrase *phrase.Phrase `json:"-"`
}

// NewFinding makes a finding that the page can word.
func NewFinding(code string, severity Severity, rows []adapter.Row, message *phrase.Phrase) Finding {
	return Finding{Code: code, Severity: severity, Message: message.Error(), Rows: rows, Phrase: message}
}

// Run returns the findings about rows, which may come in any order. Under a
// model other than the standard one, what a permission means is unknown, so it
// looks only for bad rows, repeats, slips, cycles and depth. userPrefix is as for NewUsage.
//
// Grants that have ended by now are one finding, and count towards no other.
// A role may get its permissions through one of the sources, and their spelling of a name is the right one.
func Run(rows []adapter.StoredRow, m *engine.Model, now time.Time, userPrefix string, sources ...Source) []Finding {
	l := linter{sources: sources, userPrefix: userPrefix, steps: 4*len(rows) + 500_000}
	byType := l.sift(rows, m, now)
	l.slips(NewUsage(m, userPrefix), byType)
	for _, typ := range slices.Sorted(maps.Keys(byType)) {
		if typ[0] != 'g' {
			continue
		}
		g := newGraph(byType[typ])
		l.cycles(g)
		l.depth(g)
		if m.Standard() {
			l.emptyRoles(g, byType["p"])
			if lasting := slices.DeleteFunc(slices.Clone(byType[typ]), func(row *adapter.Row) bool { return ending.Has(row.Values) }); len(lasting) < len(byType[typ]) {
				g = newGraph(lasting) // a grant that ends is no reason to drop another
			}
			l.redundantGrants(g)
			l.redundantPermissions(g, byType["p"])
		}
	}
	if m.Standard() {
		l.nearMisses(byType["g"], byType["p"])
	}
	if l.steps < 0 {
		l.report(Unfinished, []adapter.Row{}, "the roles are too tangled to search in full; there may be more cycles, or more roles past the depth limit")
	}
	order := Codes()
	slices.SortStableFunc(l.findings, func(a, b Finding) int { return slices.Index(order, a.Code) - slices.Index(order, b.Code) })
	return l.findings
}

type linter struct {
	sources    []Source
	userPrefix string
	findings   []Finding
	// steps is what the searches for cycles and depth have left to spend.
	// Without it they would be quadratic on a tangled graph.
	steps int
}

func (l *linter) report(code string, rows []adapter.Row, format string, args ...any) {
	severity := Warning
	if code == BadRow || code == TooDeep {
		severity = Error
	}
	l.findings = append(l.findings, NewFinding(code, severity, rows, phrase.New(format, args...)))
}

// sift reports bad, repeated and ended rows, and returns the rest by type, in ID order.
func (l *linter) sift(rows []adapter.StoredRow, m *engine.Model, now time.Time) map[string][]*adapter.Row {
	ordered := make([]*adapter.StoredRow, len(rows))
	for i := range rows {
		ordered[i] = &rows[i]
	}
	slices.SortFunc(ordered, func(a, b *adapter.StoredRow) int { return cmp.Compare(a.ID, b.ID) })

	var kept []*adapter.Row
	seed := maphash.MakeSeed()
	seen := make(map[uint64]int, len(rows)) // to a place in kept
	for _, stored := range ordered {
		row := &stored.Row
		if err := m.CheckRow(*row); err != nil {
			l.report(BadRow, []adapter.Row{*row}, "row %d does not fit the model: %v", stored.ID, err)
			continue
		}
		key := maphash.Comparable(seed, row.WithoutEnd())
		at, found := seen[key]
		for found && kept[at].WithoutEnd() != row.WithoutEnd() {
			key++
			at, found = seen[key]
		}
		switch {
		case !found:
			seen[key], kept = len(kept), append(kept, row)
		case *kept[at] == *row:
			l.report(Redundant, []adapter.Row{*row}, "row %d repeats an earlier one; removing the row removes every copy", stored.ID)
		default:
			l.report(Redundant, []adapter.Row{*kept[at], *row}, "the same grant is stored with different ends, and the one that lasts longer counts; give it again to keep one")
			if end, ends := kept[at].End(); ends && !endedBy(row, end) {
				kept[at] = row
			}
		}
	}

	byType := map[string][]*adapter.Row{"g": nil} // permissions are judged beside the grants, even if there are none
	var ended []adapter.Row
	for _, row := range kept {
		if endedBy(row, now) {
			ended = append(ended, *row)
		} else {
			byType[row.Type] = append(byType[row.Type], row)
		}
	}
	if len(ended) > 0 {
		l.report(Ended, ended, "these grants have ended and give nothing, so they can be removed")
	}
	return byType
}

func endedBy(row *adapter.Row, now time.Time) bool {
	end, ends := row.End()
	return ends && !now.Before(end)
}
