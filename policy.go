package sekisho

import (
	"context"
	"fmt"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
)

// Row is a policy row. [Grant] and [Permission] make those of the default model.
type Row = adapter.Row

// Grant returns the row that gives a subject a role in a domain, such as "project:7" or "*".
//
// For a grant that ends, call [adapter.Row.Until] on the result. When the end passes, no revision
// is made and no hook is called.
func Grant(subject Subject, role, domain string) Row {
	return Row{Type: "g", Values: [6]string{string(subject), role, domain}}
}

// Permission returns the row that lets a role do an action to an object in a domain.
func Permission(role, domain, object, action string) Row {
	return Row{Type: "p", Values: [6]string{role, domain, object, action}}
}

// Change is an edit of the policy, which is made whole or not at all.
type Change struct {
	// Add and Remove are the rows to add and to remove.
	//
	// Adding a grant that is already there replaces its end. The new end must not have passed.
	// Removing a grant without an end removes it whatever its end is. Removing a grant
	// with an end removes it only if it has that end.
	Add, Remove []Row
	// Purge removes every row that has one of these names as its subject, role or
	// domain. Purge what you delete, or a later namesake inherits its rows.
	Purge []string
	// Author and Reason go into the history.
	Author, Reason string
}

// Apply makes a change, and returns the revision that has it. A change that alters
// nothing makes no revision. Apply does not check whether the author may make the change.
//
// Under the default model with kinds declared, a new row's domain must be "*", or "kind:id"
// for a [matcher.Domain] kind. Apply does not check that the thing exists.
func (a *Authorizer) Apply(ctx context.Context, change Change) (revision int64, err error) {
	checker := check.Of(a)
	stored := adapter.Change{Add: change.Add, Remove: change.Remove, Author: change.Author, Reason: change.Reason}
	for _, name := range change.Purge {
		if strings.TrimSpace(name) == "" || name == chain.Everything {
			return 0, fault.Invalid("cannot purge %q: name one subject, role or domain", name)
		}
		stored.RemoveWhere = append(stored.RemoveWhere, checker.Model().Naming(name)...)
	}
	for _, row := range change.Add {
		if err := checkEffective(checker, row); err != nil {
			return 0, fmt.Errorf("cannot add %s: %w", row, err)
		}
	}
	entry, err := checker.Apply(ctx, stored, nil)
	return entry.Revision.Number, err
}

// checkEffective refuses a row that would be stored and then grant nothing.
func checkEffective(checker *check.Checker, row Row) error {
	if end, ends := row.End(); ends && !checker.Now().Before(end) {
		return fault.Invalid("its end has passed")
	}
	if err := checker.Model().CheckRow(row); err != nil || !checker.Model().Standard() {
		return err
	}
	if row.Type == "p" {
		return checker.CheckDomain(row.Values[1])
	}
	return checker.CheckDomain(row.Values[2])
}
