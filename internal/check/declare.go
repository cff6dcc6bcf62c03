package check

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// declare holds the declarations against one another and the database, and returns all that is wrong with them.
func (in *instance) declare(ctx context.Context) error {
	kinds := slices.Clone(in.config.Kinds)
	for _, d := range in.config.Operations {
		if d.Kind != nil {
			kinds = append(kinds, d.Kind)
		}
	}
	for _, g := range in.config.TableGrants {
		if g.OfKind {
			kinds = append(kinds, g.Rows)
		}
		if g.Domain != nil {
			kinds = append(kinds, g.Domain)
		}
	}
	catalog, err := schema.Open(ctx, in.db, kinds, schema.Options{NoPreparedStatements: in.config.NoPreparedStatements})
	mistakes := append(slices.Clone(in.config.Mistakes), err)
	if in.catalog = catalog; catalog == nil {
		return fault.All(mistakes...)
	}
	mistakes = append(mistakes, in.declareGrants(ctx)...)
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
	catalog.AdviseIndexes(ctx)
	for _, advice := range catalog.Advice {
		in.config.Live.Logger.Warn("sekisho: "+advice.Text, "kind", advice.Kind.Name, "table", advice.Kind.Table)
	}
	return in.plan(ctx)
}

// declareGrants settles the grants that are no policy rows.
func (in *instance) declareGrants(ctx context.Context) []error {
	catalog, model := in.catalog, in.config.Model
	mistakes := []error{catalog.DeclareGrants(ctx, in.config.TableGrants), catalog.TryGrants(ctx, in.clock())}
	takes := func(what string, everywhere bool) {
		if model != nil { // or it has its own mistake
			mistakes = append(mistakes, fault.In(what, model.Takes(everywhere)))
		}
	}
	for _, role := range [][2]string{{"everyone", in.config.Everyone}, {"those signed in", in.config.SignedIn}} {
		if what := fmt.Sprintf("the role %q of %s", role[1], role[0]); role[1] != "" {
			if takes(what, true); checkName("role", role[1]) != nil || strings.HasPrefix(role[1], userPrefix) {
				mistakes = append(mistakes, fault.Misuse("%s is blank, or is a user", what))
			}
		}
	}
	if in.config.Everyone != "" && in.config.Everyone == in.config.SignedIn {
		mistakes = append(mistakes, fault.Misuse("everyone and those signed in have one role, %q, which would open to anyone what needs an identity", in.config.Everyone))
	}
	for _, g := range catalog.Grants {
		takes(fmt.Sprintf("table grant %q", g.Name), g.Domain == nil)
		in.namedRoles = append(in.namedRoles, g.NamedRoles()...)
		for _, role := range g.NamedRoles() {
			// Such rows add nothing, so the role was meant for their users alone.
			if g.Subject.Prefix == userPrefix && (role == in.config.Everyone || role == in.config.SignedIn) {
				mistakes = append(mistakes, fault.In(fmt.Sprintf("table grant %q", g.Name), fault.Misuse("it gives its users the role %q, which every "+
					"signed-in user holds everywhere already; give the role of everyone, or of those signed in, a name of its own", role)))
			}
		}
		if _, prefixed := g.RolePrefix(); prefixed && model != nil {
			model.WatchBridges(in.isBridge)
		}
	}
	return mistakes
}

const userPrefix = "user:"

// isBridge picks the policy rows by which a team from one table may come to be a subject of another.
func (in *instance) isBridge(subject, role string) bool {
	return !strings.HasPrefix(subject, userPrefix) &&
		slices.ContainsFunc(in.catalog.Grants, func(g *schema.TableGrant) bool { return g.Subject.Column != "" && g.Takes(role) })
}

// operationOf follows a declaration's delegation, and checks each step of it.
func (in *instance) operationOf(ctx context.Context, d *Declaration) (*Operation, error) {
	op := &Operation{Name: d.Name, Kind: in.catalog.Of(d.Kind), Columns: d.Columns}
	var all []error
	for ; d != nil; d = d.Delegate {
		mistakes := d.mistakes()
		if kind := in.catalog.Of(d.Kind); kind != nil && op.Kind != nil {
			op.Needs, op.Anchor = d.Needs, slices.Index(op.Kind.Levels(), kind)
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
	case to == nil && (len(d.Needs) == 0 || slices.ContainsFunc(d.Needs, Permission.blank)):
		mistakes = append(mistakes, fault.Misuse("it needs an object and an action; call Needs"))
	}
	return mistakes
}

func (p Permission) blank() bool {
	return checkName("object", p.Object) != nil || checkName("action", p.Action) != nil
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
			if child.Parent == kind && schema.SameColumn(column.Name, child.Referenced) || child == kind && schema.SameColumn(column.Name, kind.NestReferenced) {
				mistakes = append(mistakes, fault.Misuse("it cannot set the column %q, by which each %s names its parent", column.Name, child.Name))
			}
		}
		for _, g := range in.catalog.Grants {
			switch {
			case g.Domain == kind && schema.SameColumn(column.Name, g.Referenced):
				mistakes = append(mistakes, fault.Misuse("it cannot set the column %q, by which the table grant %q names a %s", column.Name, g.Name, kind.Name))
			case column.Object == "" && g.Reads(kind.Table, column.Name):
				mistakes = append(mistakes, fault.Misuse("to set %q is to grant, since the table grant %q reads that column; "+
					"declare it with Protect in place of Sets, and name the permission that it needs", column.Name, g.Name))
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
				if kind.Nest != nil {
					op.above = keep(in.catalog.PlanOfParents(ctx, kind.Nest, conditions))
				}
			} else if op.Kind.Parent == kind {
				op.parents = keep(in.catalog.PlanOfParents(ctx, op.Kind.Link, conditions))
			}
		}
	}
	return fault.All(mistakes...)
}
