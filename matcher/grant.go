package matcher

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// TableGrant says that each row of one of the application's own tables stands for a grant.
// It means what the same policy row would mean, for as long as the row is there:
//
//	Document.Grants().User("author_id").Role("author")
//	matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:")
//
// It needs one subject and one role. A null, a zero ID or an unmapped value grants nothing.
// Like a kind it is a value, and its mistakes are reported by sekisho.New.
type TableGrant struct{ grantHandle }

type grantHandle = schema.GrantHandle

// Table starts a table grant. Its domain is "*", unless [TableGrant.On] names another.
func Table(table string) TableGrant {
	return TableGrant{schema.HoldGrant(&schema.TableGrant{Rows: &schema.Kind{Table: table}})}
}

// TableOf is [Table] for the GORM model M, which gives the table and its soft deletes.
func TableOf[M any]() TableGrant {
	model := reflect.TypeFor[M]()
	return TableGrant{schema.HoldGrant(&schema.TableGrant{Rows: &schema.Kind{Name: model.String(), Model: model}})}
}

// Grants starts a table grant on the kind's own table. Each row is its own domain,
// unless [TableGrant.On] names another. The kind need not be a [Domain].
func (k *Kind[T]) Grants() TableGrant {
	if k == nil || schema.Of(k) == nil {
		return Table("").mistaken("its kind is nil; declare the kind first")
	}
	return TableGrant{schema.HoldGrant(&schema.TableGrant{Rows: schema.Of(k), OfKind: true, Domain: schema.Of(k)})}
}

func (t TableGrant) with(change func(*schema.TableGrant)) TableGrant {
	changed := *schema.GrantOf(cmp.Or(t, Table("")))
	changed.Mistakes, changed.Where = slices.Clip(changed.Mistakes), slices.Clip(changed.Where)
	change(&changed)
	return TableGrant{schema.HoldGrant(&changed)}
}

func (t TableGrant) mistaken(text string) TableGrant {
	return t.with(func(g *schema.TableGrant) { g.Mistakes = append(g.Mistakes, fault.Misuse("%s", text)) })
}

// once sets a part of the declaration. To set it again would silently drop the first, and to leave it empty would drop a limit.
func once[V comparable](g *schema.TableGrant, what string, part *V, value V) {
	var none V
	switch {
	case *part != none:
		g.Mistakes = append(g.Mistakes, fault.Misuse("its %s is declared twice", what))
	case value == none:
		g.Mistakes = append(g.Mistakes, fault.Misuse("its %s is empty", what))
	}
	*part = value
}

// Named gives the table grant a name for errors and explanations, in place of its table's.
func (t TableGrant) Named(name string) TableGrant {
	return t.with(func(g *schema.TableGrant) { g.Name = name })
}

// User takes the subject from a column of user IDs: 7 is "user:7".
func (t TableGrant) User(column string) TableGrant { return t.SubjectFrom(column, "user:") }

// SubjectFrom takes the subject from a column, with a prefix such as "team:". Subjects compare exactly, whatever the collation.
func (t TableGrant) SubjectFrom(column, prefix string) TableGrant {
	return t.with(func(g *schema.TableGrant) {
		once(g, "subject", &g.Subject, schema.Party{Column: column, Prefix: prefix})
	})
}

// Subject gives every row the same subject, such as the role that everyone holds.
func (t TableGrant) Subject(name string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "subject", &g.Subject, schema.Party{Name: name}) })
}

// Role gives every row the same role.
func (t TableGrant) Role(name string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "role", &g.Role, schema.Party{Name: name}) })
}

// RoleFrom takes the role from a column, with a prefix such as "team:".
// The prefix must not be empty, or a stored value could name any role.
func (t TableGrant) RoleFrom(column, prefix string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "role", &g.Role, schema.Party{Column: column, Prefix: prefix}) })
}

// RoleByValue takes the role from a map of a column's values. They are as for [Kind.Where], but text compares exactly.
func (t TableGrant) RoleByValue(column string, roles map[any]string) TableGrant {
	if len(roles) == 0 {
		t = t.mistaken("its map of roles is empty")
	}
	return t.with(func(g *schema.TableGrant) {
		once(g, "role", &g.Role, schema.Party{Column: column})
		g.Mapped = nil
		for value, role := range roles {
			g.Mapped = append(g.Mapped, schema.Mapping{Value: schema.ConditionOf(schema.Where(g.Rows, column, []any{value})), Role: role})
		}
		slices.SortFunc(g.Mapped, func(a, b schema.Mapping) int { return cmp.Compare(a.Value.Text, b.Value.Text) })
	})
}

// On names the kind of the grant's domain, and the column that holds the domain's ID. The kind need not be a [Domain].
func (t TableGrant) On(kind AnyKind, column string) TableGrant {
	if kind == nil || reflect.ValueOf(kind).IsZero() {
		return t.mistaken("the kind of its domain is nil; declare the kind first")
	}
	return t.with(func(g *schema.TableGrant) {
		once(g, "domain's column", &g.DomainColumn, column)
		g.Domain = schema.Of(kind)
	})
}

// References names the domain's column that the column of [TableGrant.On] holds, where that is not its key.
func (t TableGrant) References(column string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "referenced column", &g.Referenced, column) })
}

// Where keeps only the rows in which a column has one of the values, as for [Kind.Where]. Each call adds a condition.
func (t TableGrant) Where(column string, values ...any) TableGrant {
	return t.with(func(g *schema.TableGrant) {
		g.Where = append(g.Where, schema.ConditionOf(schema.Where(g.Rows, column, values)))
	})
}

// From keeps a row from the time in a column on. A null is no bound.
func (t TableGrant) From(column string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "window's start", &g.From, column) })
}

// Until keeps a row until just before the time in a column. A null is no bound.
func (t TableGrant) Until(column string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "window's end", &g.Until, column) })
}

// SoftDelete leaves out deleted rows, as [Kind.SoftDelete] does. The table of a kind or of a model needs none.
func (t TableGrant) SoftDelete(column string) TableGrant {
	return t.with(func(g *schema.TableGrant) {
		if g.OfKind {
			g.Mistakes = append(g.Mistakes, fault.Misuse("its rows are those of a kind; declare SoftDelete on the kind"))
			return
		}
		g.Rows = new(*g.Rows)
		g.Rows.Live = append(slices.Clip(g.Rows.Live), schema.Liveness{Column: column, ByType: true})
	})
}
