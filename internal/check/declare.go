package check

import (
	"context"
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/schema"
)

// declare holds the declarations against one another and the database, and returns all that is wrong with them.
func (in *instance) declare(ctx context.Context) error {
	kinds := slices.Clone(in.config.Kinds)
	for _, d := range in.config.Operations {
		if d.Kind != nil {
			kinds = append(kinds, d.Kind)
		}
	}
	catalog, err := schema.Open(ctx, in.db, kinds, schema.Options{NoPreparedStatements: in.config.NoPreparedStatements})
	mistakes := append(slices.Clone(in.config.Mistakes), err)
	if in.catalog = catalog; catalog == nil {
		return fault.All(mistakes...)
	}
	in.declared = map[*Declaration]*Operation{}
	for _, d := range in.config.Operations {
		if in.declared[d] != nil {
			continue
		}
		if _, taken := in.Operation(d.Name); taken {
			mistakes = append(mistakes, fault.Misuse("two operations are named %q", d.Name))
		}
		op, err := in.operationOf(ctx, d)
		in.declared[d], in.operations, mistakes = op, append(in.operations, op), append(mistakes, err)
	}
	if err := fault.All(mistakes...); err != nil {
		return err
	}
	for _, advice := range catalog.Advice {
		in.config.Live.Logger.Warn("sekisho: "+advice.Text, "kind", advice.Kind.Name, "table", advice.Kind.Table)
	}
	return in.plan(ctx)
}

// operationOf follows a declaration's delegation, and checks each step of it.
func (in *instance) operationOf(ctx context.Context, d *Declaration) (*Operation, error) {
	op := &Operation{Name: d.Name, Kind: in.catalog.Of(d.Kind), Columns: d.Columns}
	var all []error
	for ; d != nil; d = d.Delegate {
		mistakes := d.mistakes()
		if kind := in.catalog.Of(d.Kind); kind != nil && op.Kind != nil {
			op.Object, op.Action, op.Anchor = d.Object, d.Action, slices.Index(op.Kind.Levels(), kind)
			for _, declared := range d.Conditions {
				condition, err := in.catalog.Condition(ctx, op.Kind, declared)
				op.Conditions, mistakes = append(op.Conditions, condition), append(mistakes, err)
			}
			mistakes = append(mistakes, in.checkColumns(ctx, kind, d.Columns)...)
		}
		all = append(all, fault.In(fmt.Sprintf("operation %q", d.Name), mistakes...))
	}
	return op, fault.All(all...)
}

func (d *Declaration) mistakes() []error {
	mistakes := slices.Clone(d.Mistakes)
	if checkName("name", d.Name) != nil {
		mistakes = append(mistakes, fault.Misuse("its name is blank"))
	}
	switch to := d.Delegate; {
	case to != nil && d.Kind != nil && to.Kind != nil && !slices.Contains(d.Kind.Levels(), to.Kind):
		mistakes = append(mistakes, fault.Misuse("it delegates to %q, whose kind %q is neither %q nor an ancestor of it", to.Name, to.Kind.Name, d.Kind.Name))
	case to == nil && (checkName("object", d.Object) != nil || checkName("action", d.Action) != nil):
		mistakes = append(mistakes, fault.Misuse("it needs an object and an action; call Needs"))
	}
	return mistakes
}

func (in *instance) checkColumns(ctx context.Context, kind *schema.Kind, columns []Column) (mistakes []error) {
	for i, column := range columns {
		err := schema.CheckColumn(column.Name)
		if kind.Described() {
			err = in.catalog.Readable(ctx, kind, column.Name)
		}
		mistakes = append(mistakes, err)
		if earlier, twice := FindColumn(columns[:i], column.Name); twice {
			mistakes = append(mistakes, fault.Misuse("it declares one column twice, as %q and %q", earlier.Name, column.Name))
		}
		if schema.SameColumn(column.Name, kind.KeyColumn) {
			mistakes = append(mistakes, fault.Misuse("it cannot set the key column %q, by which grants name a thing", column.Name))
			continue
		}
		for _, child := range in.catalog.Kinds {
			if child.Parent == kind && schema.SameColumn(column.Name, child.Referenced) {
				mistakes = append(mistakes, fault.Misuse("it cannot set the column %q, by which each %s names its parent", column.Name, child.Name))
			}
		}
	}
	return mistakes
}

// plan writes the queries of sound declarations.
func (in *instance) plan(ctx context.Context) error {
	var mistakes []error
	keep := func(plan *schema.Plan, err error) *schema.Plan {
		mistakes = append(mistakes, err)
		return plan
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
		in.bare[kind], in.full[kind] = keep(in.catalog.Plan(ctx, kind, nil)), keep(in.catalog.Plan(ctx, kind, conditions))
		for _, op := range in.operations {
			if op.Kind == kind {
				op.plan = keep(in.catalog.Plan(ctx, kind, op.Conditions))
			} else if op.Kind.Parent == kind {
				op.parents = keep(in.catalog.PlanOfParents(ctx, op.Kind, conditions))
			}
		}
	}
	return fault.All(mistakes...)
}
