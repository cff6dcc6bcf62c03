package matcher

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// TableGrant makes each row of one of your own tables count as a grant. The row means
// what the same policy row would mean, for as long as it is there:
//
//	Document.Grants().User("author_id").Role("author")
//	matcher.Table("team_members").User("user_id").RoleFrom("team_id", "team:")
//
// It needs one subject and one role. List it in the TableGrants of sekisho.Config.
// Like a kind it is a value, and sekisho.New reports its mistakes.
//
// A null, an unmapped value or a zero ID (0, "" or the nil UUID) grants nothing. Subjects, roles
// and domains compare exactly, whatever the collation: "user:07" is not user 7, and "user:Ann" is not ann.
//
// A subject or a prefixed role can come from an integer of up to 64 bits, text, an enum or a UUID.
// Booleans and bits need [TableGrant.RoleByValue]. A char(n) is read without its padding, and
// bytea, blob and binary(16) are read as UUIDs. A row with an unreadable value or time neither
// grants nor bans. New refuses a column if most of its first 1,000 rows are unreadable.
//
// A check reads only the rows of its own subject and that subject's teams, in the statement that
// looks up its IDs. It needs a second statement if a newer revision gives the subject more teams.
// It also needs one if a table's team leads to another team through a user's policy row, or
// through more than 1,000 policy rows.
//
// Under your own model, every call of g must start from r.sub. If it looks in domainOf(r.dom),
// any table grant works. If it looks in r.dom, those in "*" do not. If it has no domain, only those do.
// A model with eval or a domain matching function takes none. New says what to change.
type TableGrant struct{ grantHandle }

type grantHandle = schema.GrantHandle

// Table starts a table grant on a table or a view. Without [TableGrant.On] its domain is "*",
// so the role counts everywhere.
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

// SubjectFrom takes the subject from a column, with a prefix such as "team:".
// With an empty prefix, a stored value can name any subject, even a role or everyone.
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

// RoleByValue looks a column's value up in a map, to find the role. The map's keys are
// values as for [Kind.Where], except that text compares exactly.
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

// References names the domain's column that the rows hold, if that is not its key. See [TableGrant.On].
func (t TableGrant) References(column string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "referenced column", &g.Referenced, column) })
}

// Where keeps only the rows in which a column has one of the values, as for [Kind.Where]. Each call adds a condition.
func (t TableGrant) Where(column string, values ...any) TableGrant {
	return t.with(func(g *schema.TableGrant) {
		g.Where = append(g.Where, schema.ConditionOf(schema.Where(g.Rows, column, values)))
	})
}

// From makes a row count from the time in a column on. A null means no start.
//
// The column must be a date or a timestamp, or text on SQLite. Numbers are refused, since they
// could be seconds or milliseconds; a view can convert them.
//
// The clock is Now in sekisho.Config, or else GORM's NowFunc. Times compare as your driver writes them.
// On PostgreSQL, write a timestamp or a date in the zone of NowFunc; timestamptz is always safe.
// On SQLite, text without a zone is UTC.
func (t TableGrant) From(column string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "window's start", &g.From, column) })
}

// Until makes a row count until just before the time in a column. If that is a date, the day itself is left out.
// A null means no end. Use a *time.Time for that, since Go's zero time is long past.
// [TableGrant.From] says which columns work.
func (t TableGrant) Until(column string) TableGrant {
	return t.with(func(g *schema.TableGrant) { once(g, "window's end", &g.Until, column) })
}

// SoftDelete leaves out deleted rows, as [Kind.SoftDelete] does. It is not needed if a kind
// on the same table declares the soft delete, or for a model with gorm.DeletedAt.
// If several kinds share the table and differ about it, sekisho.New demands this or a [TableGrant.Where] on the column.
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
