package adapter

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/casbin/casbin/v2/constant"
	"github.com/casbin/casbin/v2/model"
	"github.com/casbin/casbin/v2/persist"

	"github.com/sekisho-go/sekisho/internal/base/ending"
	"github.com/sekisho-go/sekisho/internal/base/fault"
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

// LoadPolicy fills a Casbin model, in order of ID. A row that has a blank field or does
// not fit the model is logged and skipped. If skipping could widen access, loading fails.
// That is so under any effect but "some(where (p.eft == allow))", and for a grant under a
// matcher with a negation.
//
// An enforcer would go on allowing after a grant's end, so it is given no grant that has one.
// Loading fails while such a grant may be a ban: that is, if its role leads to a row that
// denies, or if the matcher has a negation or eval.
func (a *Adapter) LoadPolicy(m model.Model) error {
	var rows rowList
	if _, err := a.Load(a.casbinContext(), &rows); err != nil {
		return err
	}
	slices.SortFunc(rows, byID)
	mayBan, now := banTest(m, rows), time.Now()
	for _, stored := range rows {
		err := misfit(m, stored.Row)
		if end, ends := stored.Row.End(); ends && err == nil {
			if !now.Before(end) || !mayBan(stored.Row) {
				continue
			}
			err = fault.Unsupported("it may be a ban, and a plain enforcer cannot hold a grant that ends; take its end off, or remove it")
		} else if err == nil {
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
	if _, ends := row.End(); ends && section == "p" || !ends && section == "g" && row.Values[1] == ending.Marker {
		return fault.Invalid("it has a malformed end")
	}
	if got, want := len(row.WithoutEnd().Fields())-1, len(definition.Tokens)+len(definition.ParamsTokens); got != want {
		return fault.Invalid("it has %d values, and the model wants %d", got, want)
	}
	return nil
}

// canSkip reports whether leaving a row out can only take access away: no row
// denies, and nothing in a matcher could turn the lack of a role into a match.
func canSkip(m model.Model, row Row) bool {
	return onlyAllows(m) && (row.isPermission() || !mayNegateGrants(m))
}

func onlyAllows(m model.Model) bool {
	for _, effect := range m["e"] {
		if effect.Value != constant.AllowOverrideEffect {
			return false
		}
	}
	return true
}

func mayNegateGrants(m model.Model) bool {
	negation := regexp.MustCompile(`![^=]|\?|\b(true|false|eval)\b|\)\s*[!=]=|[!=]=[\s(]*g\d*\(`)
	for _, matcher := range m["m"] {
		if negation.MatchString(matcher.Value) {
			return true
		}
	}
	return false
}

// banTest tells whether leaving a grant out could widen access: its role leads,
// in whatever domain, to a name in a row that denies, or in the matcher.
func banTest(m model.Model, rows []StoredRow) func(Row) bool {
	if negates := mayNegateGrants(m); negates || onlyAllows(m) {
		return func(Row) bool { return negates }
	}
	banned := sync.OnceValue(func() map[string]bool {
		var queue []string
		holders := map[string][]string{}
		for _, stored := range rows {
			switch row := stored.Row.WithoutEnd(); {
			case !row.isPermission():
				holders[row.Values[1]] = append(holders[row.Values[1]], row.Values[0])
			case slices.Contains(row.Values[:], "deny"):
				queue = append(queue, row.Fields()[1:]...)
			}
		}
		if len(queue) > 0 { // a role that the matcher spells may meet any row
			for _, matcher := range m["m"] {
				queue = append(queue, strings.FieldsFunc(matcher.Value, func(r rune) bool { return r == '"' || r == '\'' })...)
			}
		}
		found := map[string]bool{}
		for ; len(queue) > 0; queue = queue[1:] {
			if name := queue[0]; !found[name] {
				found[name], queue = true, append(queue, holders[name]...)
			}
		}
		return found
	})
	return func(grant Row) bool { return banned()[grant.WithoutEnd().Values[1]] }
}

// SavePolicy replaces the stored rows with the model's, in one transaction.
// Rows that LoadPolicy would skip were never in the model, and stay.
//
// It reverses what others have changed since the model was loaded, even a revoke.
// So prefer to add and remove single rows.
func (a *Adapter) SavePolicy(m model.Model) error {
	r := request{Change: Change{Replace: true}, spare: func(row Row) bool { return ending.Has(row.Values) || misfit(m, row) != nil }}
	for _, section := range []string{"p", "g"} {
		for _, ptype := range slices.Sorted(maps.Keys(m[section])) {
			// A model that another adapter filled has grants with ends as the table spells them. They stay as they are stored.
			rules := slices.DeleteFunc(slices.Clone(m[section][ptype].Policy), func(rule []string) bool {
				return section == "g" && len(rule) > 1 && rule[1] == ending.Marker
			})
			rows, err := rowsOf(ptype, rules)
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
// A grant is removed whatever its end, here and by a filter.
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
	r := request{required: old, replaces: map[Row]Row{}}
	if r.Add, err = rowsOf(ptype, newRules); err != nil {
		return err
	}
	spokenFor := map[Row]bool{}
	for _, row := range r.Add {
		spokenFor[row] = true
	}
	for i, row := range old {
		if !spokenFor[row] {
			r.Remove, r.replaces[r.Add[i]], spokenFor[row] = append(r.Remove, row), row, true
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
