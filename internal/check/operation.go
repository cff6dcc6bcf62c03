package check

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/chain"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// Declaration is an operation as the host wrote it. Its address is its identity.
type Declaration struct {
	Name           string
	Kind           *schema.Kind
	Object, Action string
	Conditions     []*schema.Condition
	Columns        []Column
	Delegate       *Declaration
	// Mistake is a wrong step in the declaration, kept for start-up.
	Mistake error
}

// Operation is a declaration that has been checked, with its delegation followed.
type Operation struct {
	// Name is empty for a bare action.
	Name           string
	Kind           *schema.Kind
	Object, Action string
	Columns        []Column
	Conditions     []*schema.Condition
	// Anchor is the level whose chain counts: 0 for the target, more where it delegates to an ancestor.
	Anchor int

	plan *schema.Plan
}

func (d *Declaration) check() error {
	if err := d.mistake(); err != nil {
		return fmt.Errorf("operation %q: %w", d.Name, err)
	}
	if d.Delegate != nil {
		return d.Delegate.check()
	}
	return nil
}

func (d *Declaration) mistake() error {
	switch {
	case d.Mistake != nil:
		return d.Mistake
	case checkName("name", d.Name) != nil:
		return fault.Misuse("its name is blank")
	case d.Delegate != nil && !slices.Contains(d.Kind.Levels(), d.Delegate.Kind) && d.Delegate.Kind != nil:
		return fault.Misuse("it delegates to %q, whose kind %q is neither %q nor an ancestor of it",
			d.Delegate.Name, d.Delegate.Kind.Name, d.Kind.Name)
	case d.Delegate == nil && (checkName("object", d.Object) != nil || checkName("action", d.Action) != nil):
		return fault.Misuse("it needs an object and an action; call Needs")
	}
	return checkColumns(d.Kind, d.Columns)
}

// declare holds the declarations against one another and the database.
func (in *instance) declare(ctx context.Context) error {
	kinds := slices.Clone(in.config.Kinds)
	for _, declaration := range in.config.Operations {
		if err := declaration.check(); err != nil {
			return err
		}
		kinds = append(kinds, declaration.Kind)
	}
	var err error
	if in.catalog, err = schema.Open(ctx, in.db, kinds, schema.Options{NoPreparedStatements: in.config.NoPreparedStatements}); err != nil {
		return err
	}
	if err := in.compile(ctx); err != nil {
		return err
	}
	for _, kind := range in.catalog.UndeclaredSoftDeletes(ctx) {
		in.config.Live.Logger.Warn("sekisho: a table has deleted_at, but its kind declares no SoftDelete, so deleted rows count as present",
			"kind", kind.Name, "table", kind.Table)
	}
	return nil
}

func (in *instance) compile(ctx context.Context) (err error) {
	in.declared = map[*Declaration]*Operation{}
	for _, d := range in.config.Operations {
		if in.declared[d] != nil {
			continue
		}
		if _, taken := in.Operation(d.Name); taken {
			return fault.Misuse("two operations are named %q", d.Name)
		}
		op := operationOf(d)
		if err := in.prepare(ctx, op); err != nil {
			return fmt.Errorf("operation %q: %w", d.Name, err)
		}
		in.declared[d], in.operations = op, append(in.operations, op)
	}

	in.bare, in.full = map[*schema.Kind]*schema.Plan{}, map[*schema.Kind]*schema.Plan{}
	for _, kind := range in.catalog.Kinds {
		var conditions []*schema.Condition
		for _, op := range in.operations {
			for _, condition := range op.Conditions {
				// Those of its own operations, and those that a child must meet after a move here.
				if (op.Kind == kind || op.Kind.Parent == kind) && slices.Contains(kind.Levels(), condition.Kind) {
					conditions = append(conditions, condition)
				}
			}
		}
		if in.bare[kind], err = in.catalog.Plan(ctx, kind, nil); err != nil {
			return err
		}
		if in.full[kind], err = in.catalog.Plan(ctx, kind, conditions); err != nil {
			return err
		}
	}
	return nil
}

func operationOf(d *Declaration) *Operation {
	op := &Operation{Name: d.Name, Kind: d.Kind, Columns: d.Columns}
	for ; d != nil; d = d.Delegate {
		op.Object, op.Action = d.Object, d.Action
		op.Conditions = append(op.Conditions, d.Conditions...)
		op.Anchor = slices.Index(op.Kind.Levels(), d.Kind)
	}
	return op
}

func (in *instance) prepare(ctx context.Context, op *Operation) (err error) {
	if op.Kind.Fetch == nil {
		for _, column := range op.Columns {
			if _, err := in.catalog.ColumnType(ctx, op.Kind, column.Name); err != nil {
				return err
			}
		}
	}
	op.plan, err = in.catalog.Plan(ctx, op.Kind, op.Conditions)
	return err
}

// Operations returns the declared operations, in the order of the configuration.
func (in *instance) Operations() []*Operation { return in.operations }

// Operation finds a declared operation by name.
func (in *instance) Operation(name string) (*Operation, bool) {
	for _, op := range in.operations {
		if op.Name == name {
			return op, true
		}
	}
	return nil, false
}

// Declared returns the operation of a declaration that the configuration lists.
func (in *instance) Declared(d *Declaration) (*Operation, error) {
	if op := in.declared[d]; op != nil {
		return op, nil
	}
	return nil, fault.Misuse("the operation %q, as declared here, is not in Config.Operations", d.Name)
}

// Bare returns an undeclared operation, with no conditions and no columns.
// With no kinds declared any kind will do, and "kind:id" is an opaque domain.
func (in *instance) Bare(kind, object, action string) (*Operation, error) {
	if err := checkName("kind", kind); err != nil {
		return nil, err
	}
	if len(in.catalog.Kinds) == 0 {
		return in.bareOn(schema.Opaque(kind, true), object, action)
	}
	declared, ok := in.catalog.Kind(kind)
	if !ok {
		return nil, fault.Invalid("%.60q is not a declared kind", kind)
	}
	return in.bareOn(declared, object, action)
}

func (in *instance) bareOn(kind *schema.Kind, object, action string) (*Operation, error) {
	if err := checkName("object", object); err != nil {
		return nil, err
	}
	if err := checkName("action", action); err != nil {
		return nil, err
	}
	return &Operation{Kind: kind, Object: object, Action: action, plan: in.planOf(in.bare, kind)}, nil
}

func (in *instance) planOf(plans map[*schema.Kind]*schema.Plan, kind *schema.Kind) *schema.Plan {
	if plan := plans[kind]; plan != nil {
		return plan
	}
	return schema.OpaquePlan(kind)
}

// checkName refuses what Casbin could match against a row of empty strings, or take for a chain.
func checkName(what, name string) error {
	if strings.TrimSpace(name) == "" {
		return fault.Invalid("the %s is blank", what)
	}
	if !chain.Spellable(name) {
		return fault.Invalid("the %s holds a NUL character", what)
	}
	return nil
}
