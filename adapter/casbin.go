package adapter

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/persist"

	"github.com/sekisho-go/sekisho/internal/fault"
)

var (
	_ persist.BatchAdapter     = (*Adapter)(nil)
	_ persist.UpdatableAdapter = (*Adapter)(nil)
)

// casbinAuthor stands in the history for Casbin's calls, which name nobody.
const casbinAuthor = "casbin"

// casbinContext is that of the database handle, since Casbin passes none.
func (a *Adapter) casbinContext() context.Context {
	if a.db == nil || a.db.Statement == nil || a.db.Statement.Context == nil {
		return context.Background()
	}
	return a.db.Statement.Context
}

func (a *Adapter) applyForCasbin(call string, r request) error {
	r.Author, r.Reason = casbinAuthor, call
	_, err := a.apply(a.casbinContext(), r)
	return err
}

type rowList []StoredRow

func (l *rowList) Reset()            { *l = (*l)[:0] }
func (l *rowList) Add(row StoredRow) { *l = append(*l, row) }

// LoadPolicy fills a Casbin model, in order of ID. A row that does not fit the
// model is logged and skipped, unless skipping could widen access: then loading fails.
func (a *Adapter) LoadPolicy(m model.Model) error {
	var rows rowList
	if _, err := a.Load(a.casbinContext(), &rows); err != nil {
		return err
	}
	slices.SortFunc(rows, byID)
	for _, stored := range rows {
		err := misfit(m, stored.Row)
		if err == nil {
			err = persist.LoadPolicyArray(stored.Row.Fields(), m)
		} else if canSkip(m, stored.Row) {
			a.logger.Warn("skipping a bad policy row", "id", stored.ID, "row", stored.Row.String(), "error", err)
			continue
		}
		if err != nil {
			return fmt.Errorf("the policy row with ID %d (%s): %w", stored.ID, stored.Row, err)
		}
	}
	return nil
}

// misfit says why a model cannot hold a row, or returns nil.
func misfit(m model.Model, row Row) error {
	if row.hasBlank() {
		return fault.Invalid("it has a blank field")
	}
	section := row.Type[:1]
	definition := m[section][row.Type]
	if definition == nil || section != "p" && section != "g" {
		return fault.Invalid("the model has no rows of type %q", row.Type)
	}
	if got, want := len(row.Fields())-1, len(definition.Tokens)+len(definition.ParamsTokens); got != want {
		return fault.Invalid("it has %d values, and the model wants %d", got, want)
	}
	return nil
}

// canSkip reports whether leaving a row out can only take access away: no row
// denies, and nothing in a matcher could turn the lack of a role into a match.
func canSkip(m model.Model, row Row) bool {
	for _, effect := range m["e"] {
		if effect.Value != constant.AllowOverrideEffect {
			return false
		}
	}
	negation := regexp.MustCompile(`![^=]|\?|\b(true|false|eval)\b|\)\s*[!=]=|[!=]=[\s(]*g\d*\(`)
	for _, matcher := range m["m"] {
		if !row.isPermission() && negation.MatchString(matcher.Value) {
			return false
		}
	}
	return true
}

// SavePolicy replaces the stored rows with the model's, in one transaction.
// Rows that LoadPolicy would skip were never in the model, and stay.
func (a *Adapter) SavePolicy(m model.Model) error {
	r := request{Change: Change{Replace: true}, spare: func(row Row) bool { return misfit(m, row) != nil }}
	for _, section := range []string{"p", "g"} {
		for _, ptype := range slices.Sorted(maps.Keys(m[section])) {
			rows, err := rowsOf(ptype, m[section][ptype].Policy)
			if err != nil {
				return err
			}
			r.Add = append(r.Add, rows...)
		}
	}
	return a.applyForCasbin("SavePolicy", r)
}

func rowsOf(ptype string, rules [][]string) ([]Row, error) {
	rows := make([]Row, len(rules))
	for i, rule := range rules {
		var err error
		if rows[i], err = NewRow(append([]string{ptype}, rule...)...); err != nil {
			return nil, err
		}
	}
	return rows, nil
}

// AddPolicy stores a row for Casbin.
func (a *Adapter) AddPolicy(sec, ptype string, rule []string) error {
	return a.AddPolicies(sec, ptype, [][]string{rule})
}

// AddPolicies stores rows for Casbin, as one revision.
func (a *Adapter) AddPolicies(_, ptype string, rules [][]string) error {
	rows, err := rowsOf(ptype, rules)
	if err != nil {
		return err
	}
	return a.applyForCasbin("AddPolicies", request{Change: Change{Add: rows}})
}

// RemovePolicy removes exactly one row for Casbin. A blank field is an error.
func (a *Adapter) RemovePolicy(sec, ptype string, rule []string) error {
	return a.RemovePolicies(sec, ptype, [][]string{rule})
}

// RemovePolicies removes rows for Casbin, as one revision.
func (a *Adapter) RemovePolicies(_, ptype string, rules [][]string) error {
	rows, err := rowsOf(ptype, rules)
	if err != nil {
		return err
	}
	return a.applyForCasbin("RemovePolicies", request{Change: Change{Remove: rows}})
}

// RemoveFilteredPolicy removes the rows that have these values, from fieldIndex on.
// As Casbin defines it, an empty value matches any; but at least one must be given.
func (a *Adapter) RemoveFilteredPolicy(_, ptype string, fieldIndex int, fieldValues ...string) error {
	p, err := patternOf(ptype, fieldIndex, fieldValues)
	if err != nil {
		return err
	}
	return a.applyForCasbin("RemoveFilteredPolicy", request{patterns: []pattern{p}})
}

func patternOf(ptype string, from int, values []string) (pattern, error) {
	p := pattern{Type: ptype}
	if from < 0 || from > len(p.Values)-len(values) {
		return p, fault.Invalid("a filter of %d values from field %d does not fit a row of %d", len(values), from, len(p.Values))
	}
	if blank(ptype) || blank(strings.Join(values, "")) {
		return p, fault.Invalid("a filter needs a type and at least one value that is not blank")
	}
	copy(p.Values[from:], values)
	return p, nil
}

// UpdatePolicy puts a new row in an old one's place for Casbin.
func (a *Adapter) UpdatePolicy(sec, ptype string, oldRule, newRule []string) error {
	return a.UpdatePolicies(sec, ptype, [][]string{oldRule}, [][]string{newRule})
}

// UpdatePolicies puts each new row in its old one's place, as one revision.
// If an old row is not stored the error is ErrConflict, and nothing changes.
func (a *Adapter) UpdatePolicies(_, ptype string, oldRules, newRules [][]string) error {
	if len(oldRules) != len(newRules) {
		return fault.Invalid("there are %d old rows and %d new ones", len(oldRules), len(newRules))
	}
	old, err := rowsOf(ptype, oldRules)
	if err != nil {
		return err
	}
	r := request{required: old, heirs: map[Row]Row{}}
	if r.Add, err = rowsOf(ptype, newRules); err != nil {
		return err
	}
	spokenFor := map[Row]bool{}
	for _, row := range r.Add {
		spokenFor[row] = true
	}
	for i, row := range old {
		if !spokenFor[row] {
			r.Remove, r.heirs[r.Add[i]], spokenFor[row] = append(r.Remove, row), row, true
		}
	}
	return a.applyForCasbin("UpdatePolicies", r)
}

// UpdateFilteredPolicies replaces the rows that a filter selects, as in
// RemoveFilteredPolicy, with new ones, and returns the old.
func (a *Adapter) UpdateFilteredPolicies(_, ptype string, newRules [][]string, fieldIndex int, fieldValues ...string) ([][]string, error) {
	p, err := patternOf(ptype, fieldIndex, fieldValues)
	if err != nil {
		return nil, err
	}
	var matched []Row
	r := request{patterns: []pattern{p}, matched: func(rows []Row) { matched = rows }}
	if r.Add, err = rowsOf(ptype, newRules); err != nil {
		return nil, err
	}
	if err := a.applyForCasbin("UpdateFilteredPolicies", r); err != nil {
		return nil, err
	}
	old := make([][]string, len(matched))
	for i, row := range matched {
		old[i] = row.Fields()[1:]
	}
	return old, nil
}
