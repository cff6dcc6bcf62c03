package sekisho

import (
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/check"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
	"github.com/sekisho-go/sekisho/matcher"
)

// Operation is something that a subject may do to things whose IDs have the type T.
// Its one declaration drives checks, lists, columns and explanations.
//
// Operations are values: the methods that return one return a changed copy.
// Mistakes in a declaration are reported by [New].
type Operation[T matcher.ID] struct {
	kind     *matcher.Kind[T]
	declared *check.Declaration

	within   []string
	loads    bool
	dest     any // as GORM takes it
	shadowed bool
	shadow   *Shadow
	old      func(context.Context, Subject, []T) (bool, error)
}

// AnyOperation is an [Operation] of any ID type.
type AnyOperation interface {
	Name() string
	declaration() *check.Declaration
}

// Define declares an operation on a kind. Follow it with [Operation.Needs].
//
// Creating a thing is an operation on its parent. If it has no parent, ask
// [Authorizer.Enforce] about "*".
func Define[T matcher.ID](name string, on *matcher.Kind[T]) *Operation[T] {
	declared := &check.Declaration{Name: name}
	if on == nil || schema.Of(on) == nil {
		declared.Mistakes = append(declared.Mistakes, fault.Misuse("its kind is nil"))
	} else {
		declared.Kind = schema.Of(on)
	}
	return &Operation[T]{kind: on, declared: declared}
}

// Delegate declares an operation that is allowed exactly where another is. For example,
// whoever may edit a project may edit its documents. Each ID is mapped to its ancestor
// of the other operation's kind, and the decision is made there.
//
// The new operation takes over the other's permissions and conditions, but not its columns.
func Delegate[T, U matcher.ID](name string, on *matcher.Kind[T], to *Operation[U]) *Operation[T] {
	return Define(name, on).declare(func(d *check.Declaration) {
		if d.Delegate = to.declaration(); d.Delegate == nil {
			d.Mistakes = append(d.Mistakes, fault.Misuse("it delegates to nil"))
		} else if to.within != nil || to.shadowed || to.loads {
			d.Mistakes = append(d.Mistakes, fault.Misuse("it delegates to a copy from Within, Into or Shadowed; delegate to the declared operation"))
		}
	})
}

func (op *Operation[T]) declare(change func(*check.Declaration)) *Operation[T] {
	copied, declared := *op, *op.declared
	declared.Conditions, declared.Columns = slices.Clip(declared.Conditions), slices.Clip(declared.Columns)
	declared.Mistakes = slices.Clip(declared.Mistakes)
	change(&declared)
	copied.declared = &declared
	return &copied
}

// Needs names the permission that the subject must hold in each target's chain.
func (op *Operation[T]) Needs(object, action string) *Operation[T] {
	return op.declare(func(d *check.Declaration) {
		if d.Delegate != nil || d.Needs != nil {
			d.Mistakes = append(d.Mistakes, fault.Misuse("it has a permission already, from Needs or Delegate; to need both, use AlsoNeeds"))
		}
		d.Needs = []check.Permission{{Object: object, Action: action}}
	})
}

// AlsoNeeds adds a further permission, after [Operation.Needs]. The subject must hold
// them all, through one role or several.
func (op *Operation[T]) AlsoNeeds(object, action string) *Operation[T] {
	return op.declare(func(d *check.Declaration) {
		if d.Needs == nil {
			d.Mistakes = append(d.Mistakes, fault.Misuse("its AlsoNeeds must follow Needs"))
		}
		d.Needs = append(slices.Clip(d.Needs), check.Permission{Object: object, Action: action})
	})
}

// Only adds conditions on the target or its ancestors; see [matcher.Kind.Where].
// Even a global administrator is denied if a condition fails.
func (op *Operation[T]) Only(conditions ...matcher.Condition) *Operation[T] {
	return op.declare(func(d *check.Declaration) {
		for _, condition := range conditions {
			if schema.ConditionOf(condition) == nil {
				d.Mistakes = append(d.Mistakes, fault.Misuse("a condition is empty; make it with a kind's Where"))
				continue
			}
			d.Conditions = append(d.Conditions, schema.ConditionOf(condition))
		}
	})
}

// Sets declares the columns that anyone who may do the operation may set.
// [Operation.AuthorizeUpdate] refuses a column that is neither here nor in [Operation.Protect].
//
// The key column can never be set, and nor can a column that a child references, since that
// would give the row other children. A column that a table grant reads needs Protect.
func (op *Operation[T]) Sets(columns ...string) *Operation[T] {
	return op.declare(func(d *check.Declaration) {
		for _, name := range columns {
			d.Columns = append(d.Columns, check.Column{Name: name})
		}
	})
}

// Protect declares a column that needs a further permission.
func (op *Operation[T]) Protect(column, object, action string) *Operation[T] {
	return op.declare(func(d *check.Declaration) {
		if strings.TrimSpace(object) == "" || strings.TrimSpace(action) == "" {
			d.Mistakes = append(d.Mistakes, fault.Misuse("the column %q needs an object and an action", column))
		}
		d.Columns = append(d.Columns, check.Column{Name: column, Object: object, Action: action})
	})
}

// Within returns a copy of the operation whose targets must also lie in parent, such as
// "project:7". Use it for one request to a nested route, such as /projects/7/documents/11.
func (op *Operation[T]) Within(parent string) *Operation[T] {
	copied := *op
	copied.within = append(slices.Clip(op.within), parent)
	return &copied
}

// Name returns the operation's name.
func (op *Operation[T]) Name() string { return op.declared.Name }

// Kind returns the kind of the operation's targets.
func (op *Operation[T]) Kind() *matcher.Kind[T] { return op.kind }

// Columns returns the columns of [Operation.Sets] and [Operation.Protect].
func (op *Operation[T]) Columns() []string {
	var names []string
	for _, column := range op.declared.Columns {
		names = append(names, column.Name)
	}
	return names
}

// Column returns the declared column that a key of an update names. Case and underscores are ignored.
//
// It is exported for Sekisho's own packages; programs do not need it.
func (op *Operation[T]) Column(key string) (column string, ok bool) {
	found, ok := check.FindColumn(op.declared.Columns, key)
	return found.Name, ok
}

func (op *Operation[T]) declaration() *check.Declaration {
	if op == nil {
		return nil
	}
	return op.declared
}

// caseOf takes the types off a question.
func (op *Operation[T]) caseOf(authz *Authorizer, subject Subject, ids []T) (*check.Checker, check.Case, error) {
	if authz == nil || op.declaration() == nil {
		return nil, check.Case{}, fault.Misuse("the authorizer or the operation is nil")
	}
	if op.shadowed && op.shadow == nil { // or Sekisho would decide before anyone had promoted it
		return nil, check.Case{}, fault.Misuse("the operation %q was given a nil Shadow", op.Name())
	}
	if op.loads {
		return nil, check.Case{}, fault.Misuse("the copy of %q from Into is for one call of Authorize, Can, AuthorizeUpdate or Filter", op.Name())
	}
	checker := check.Of(authz)
	declared, err := checker.Declared(op.declared)
	if err != nil {
		return nil, check.Case{}, err
	}
	for _, parent := range op.within {
		if level, _ := schema.LevelOf(declared.Kind.Levels(), parent); level < 0 {
			return nil, check.Case{}, fault.Misuse("no target of %q can lie within %.60q", op.Name(), parent)
		}
	}
	return checker, check.Case{Subject: string(subject), Operation: declared, IDs: spell(op.kind, ids), Within: op.within}, nil
}

func spell[T matcher.ID](kind *matcher.Kind[T], ids []T) []string {
	texts := make([]string, len(ids))
	for i, id := range ids {
		texts[i] = kind.Format(id)
	}
	return texts
}
