package sekishotest

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/listing"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

const (
	// maxReports keeps a list that is wrong for every row from burying the test's output.
	maxReports = 10
	// stranger holds nothing, and so catches a list that takes "no grants" for "no filter".
	stranger sekisho.Subject = "sekishotest:stranger"
)

// ListAgrees checks that op's Scope lists a row exactly if op allows it, for each subject and
// each row of the kind's table. It shows the first ten disagreements, with their explanations.
// An empty table fails the test.
//
// The list is made from db as it is given. Pass db.Model(&Episode{}) to include what GORM
// adds for your model. That catches a DeletedAt that the kind does not declare.
//
// If you name no subjects, it tries these:
//
//   - the subject of every policy row, and of every table grant that is in force, even if it is a role;
//   - one that holds nothing;
//   - [sekisho.Anonymous], if Config.Everyone or Config.SignedIn is set.
//
// It decides every row for every subject, so on a large copy of real data, name a few.
func ListAgrees[T matcher.ID](t testing.TB, authz *sekisho.Authorizer, db *gorm.DB, op *sekisho.Operation[T], subjects ...sekisho.Subject) {
	t.Helper()
	ListFuncAgrees(t, authz, db, op, func(subject sekisho.Subject) ([]T, error) {
		ctx := contextOf(t)
		return readIDs(db.WithContext(ctx).Scopes(op.Scope(ctx, authz, subject)), authz, op)
	}, subjects...)
}

// ListFuncAgrees is [ListAgrees] for a list that your own code makes, such as a repository's
// query through [sekisho.Authorizer.Visible], or a route. The function must return every page.
// It may also return the IDs that a join or a Preload loaded, once each.
//
// A route can only be called as a user, so name the subjects in that case.
func ListFuncAgrees[T matcher.ID](t testing.TB, authz *sekisho.Authorizer, db *gorm.DB, op *sekisho.Operation[T], list func(sekisho.Subject) ([]T, error), subjects ...sekisho.Subject) {
	t.Helper()
	ctx := contextOf(t)
	all, err := readIDs(listing.Unguarded(db).Session(&gorm.Session{NewDB: true, Context: ctx}), authz, op)
	if err != nil {
		t.Errorf("%s: reading the IDs: %v", op.Name(), err)
		return
	}
	if len(all) == 0 {
		t.Errorf("%s: there is no %s in the database, so there is nothing to compare", op.Name(), op.Kind().Name())
		return
	}
	if len(subjects) == 0 {
		if subjects, err = knownSubjects(ctx, check.Of(authz)); err != nil {
			t.Errorf("%s: finding subjects to try, since none were named: %v", op.Name(), err)
			return
		}
	}
	found := 0
	for _, subject := range subjects {
		listed, err := list(subject)
		if err != nil {
			t.Errorf("%s: listing for %s: %v", op.Name(), subject, err)
			return
		}
		allowed, err := op.Filter(ctx, authz, subject, all...)
		if err != nil {
			t.Errorf("%s: deciding for %s: %v", op.Name(), subject, err)
			return
		}
		for id, fault := range differences(listed, allowed) {
			if found++; found <= maxReports {
				t.Errorf("%s: for %s, %s is %s\n%s", op.Name(), subject, op.Kind().Ref(id), fault, why(ctx, authz, op, subject, id))
			}
		}
	}
	if found > maxReports {
		t.Errorf("%s: %d more disagreements are not shown", op.Name(), found-maxReports)
	}
}

// differences yields each ID on which the two disagree, leaks first.
func differences[T comparable](listed, allowed []T) iter.Seq2[T, string] {
	return func(yield func(T, string) bool) {
		isAllowed, times := map[T]bool{}, map[T]int{}
		for _, id := range allowed {
			isAllowed[id] = true
		}
		for _, id := range listed {
			times[id]++
			if times[id] == 1 && !isAllowed[id] && !yield(id, "listed, but denied") {
				return
			}
		}
		for _, id := range allowed {
			if times[id] == 0 && !yield(id, "allowed, but not listed") {
				return
			}
			if times[id] > 1 && !yield(id, fmt.Sprintf("listed %d times", times[id])) {
				return
			}
		}
	}
}

func why[T matcher.ID](ctx context.Context, authz *sekisho.Authorizer, op *sekisho.Operation[T], subject sekisho.Subject, id T) string {
	explanation, err := op.Explain(ctx, authz, subject, id)
	if err != nil {
		return "explaining that failed: " + err.Error()
	}
	return explanation.String()
}

// readIDs runs query on the table of op's kind.
func readIDs[T matcher.ID](query *gorm.DB, authz *sekisho.Authorizer, op *sekisho.Operation[T]) ([]T, error) {
	kind, ok := check.Of(authz).Kind(op.Kind().Name())
	if !ok {
		return nil, fmt.Errorf("the authorizer does not know the kind %s: add the operation to its Config", op.Kind().Name())
	}
	if kind.Table == "" {
		return nil, fmt.Errorf("the kind %s has no table to list", kind.Name)
	}
	key := clause.Column{Table: clause.CurrentTable, Name: kind.KeyColumn}
	var texts []string
	err := query.Table(kind.Table).Clauses(clause.Select{Columns: []clause.Column{key}}).
		Order(clause.OrderByColumn{Column: key}).Pluck(kind.KeyColumn, &texts).Error
	if err != nil {
		return nil, err
	}
	ids := make([]T, len(texts))
	for i, text := range texts {
		if packed, err := uuid.FromBytes([]byte(text)); err == nil && kind.Class == schema.UUID {
			text = packed.String()
		} else if whole, fraction, _ := strings.Cut(text, "."); kind.Numeric() && strings.Trim(fraction, "0") == "" {
			text = whole
		}
		if ids[i], err = op.Kind().Parse(text); err != nil {
			return nil, fmt.Errorf("%s holds a key that no request can name: %w", kind.Table, err)
		}
	}
	return ids, nil
}

func knownSubjects(ctx context.Context, checker *check.Checker) ([]sekisho.Subject, error) {
	now, err := checker.Current(ctx)
	if err != nil {
		return nil, err
	}
	subjects := map[sekisho.Subject]bool{stranger: true}
	for stored := range now.Index.Rows() {
		if name := stored.Row.Values[0]; name != "" {
			subjects[sekisho.Subject(name)] = true
		}
	}
	grants, err := checker.TableGrants(ctx, check.GrantQuery{})
	if err != nil {
		return nil, err
	}
	for _, grant := range grants {
		subjects[sekisho.Subject(grant.Subject)] = true
	}
	if everyone, signedIn := checker.Everyone(); everyone != "" || signedIn != "" {
		subjects[sekisho.Anonymous] = true
	}
	return slices.Sorted(maps.Keys(subjects)), nil
}
