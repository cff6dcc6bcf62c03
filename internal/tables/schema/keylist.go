package schema

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/db/dialect"
)

// listShapes are the sizes of list that have a statement of their own. A list is
// padded to the next, so that the number of prepared statements has a bound.
var listShapes = [...]int{1, 8, 64}

const noShape = -1

// List is a test that follows a key's Operand, and matches it against at least one storable ID.
type List struct {
	SQL  string
	Args []any
}

// list returns the test for a check, and its place in listShapes if its text is the same for every list of that shape.
func (k Key) list(ids []string, reusable bool) (list List, shape int) {
	switch {
	case k.dialect == dialect.Postgres && len(ids) == 1:
		return k.Bound(ids, 1), noShape
	case k.dialect == dialect.Postgres: // every list shares a statement, which the driver keeps
		return k.Array(ids), noShape
	case k.Numeric() && !reusable:
		return k.Literals(ids), noShape
	}
	for shape, size := range listShapes {
		if len(ids) <= size {
			return k.Bound(ids, size), shape
		}
	}
	switch {
	case k.Numeric():
		return k.Literals(ids), noShape
	case k.dialect == dialect.SQLite: // its driver binds n arguments in quadratic time
		return k.Subquery(ids), noShape
	default:
		return k.Bound(ids, len(ids)), noShape
	}
}

// Literals writes the IDs into the SQL.
func (k Key) Literals(ids []string) List {
	values := ids // the spelling of an integer is digits alone
	if !k.Numeric() || !k.Plain() {
		values = make([]string, 0, len(ids))
		for _, id := range ids {
			values = append(values, k.Forms(k.dialect.Literal(id))...)
		}
	}
	return List{SQL: " IN (" + strings.Join(values, ",") + ")"}
}

// Bound has placeholders for so many IDs, and repeats the last to fill them.
func (k Key) Bound(ids []string, size int) List {
	forms := k.Forms("?" + k.cast(""))
	args := make([]any, size*len(forms))
	for i := range args {
		args[i] = k.value(ids[min(i/len(forms), len(ids)-1)])
	}
	one := strings.Join(forms, ",")
	if len(args) == 1 {
		return List{" = " + one, args}
	}
	return List{" IN (" + one + strings.Repeat(","+one, size-1) + ")", args}
}

// cast gives PostgreSQL the type of an argument, where that is not the column's. It lets an ID exceed a narrower column.
func (k Key) cast(suffix string) string {
	switch {
	case k.dialect != dialect.Postgres:
		return ""
	case k.is(decimalType):
		return "::numeric" + suffix
	case k.Numeric():
		return "::bigint" + suffix
	case k.byText() || k.is(binaryType):
		return "::text" + suffix
	default:
		return ""
	}
}

// Array passes the IDs to PostgreSQL as one argument.
func (k Key) Array(ids []string) List {
	if !k.Plain() {
		return List{" = ANY(ARRAY(" + k.unnested() + "))", []any{k.array(ids)}}
	}
	return List{" = ANY(?" + k.cast("[]") + ")", []any{k.array(ids)}}
}

// Subquery passes the IDs to PostgreSQL or SQLite as one argument, which the database turns into a set.
func (k Key) Subquery(ids []string) List {
	if k.dialect == dialect.Postgres {
		return List{" IN (" + k.unnested() + ")", []any{k.array(ids)}}
	}
	array := "[" + strings.Join(ids, ",") + "]"
	if !k.Numeric() {
		quoted, _ := json.Marshal(ids) // cannot fail on strings
		array = string(quoted)
	}
	var list List
	selects := k.Forms("value")
	for i, form := range selects {
		selects[i], list.Args = "SELECT "+form+" FROM json_each(?)", append(list.Args, array)
	}
	list.SQL = " IN (" + strings.Join(selects, " UNION ALL ") + ")"
	return list
}

func (k Key) unnested() string {
	switch cast := k.cast("[]"); {
	case !k.Plain():
		return "SELECT unnest(ARRAY[" + strings.Join(k.Forms("id"), ", ") + "]) FROM unnest(?" + cast + ") id"
	case cast != "":
		return "SELECT unnest(?" + cast + ")"
	default: // the empty subquery lends the argument the column's type, which may be uuid or any text
		return "SELECT unnest(COALESCE(?, (SELECT ARRAY[" + k.dialect.Quote(k.Name) + "] FROM " + k.dialect.Quote(k.table) + " LIMIT 0)))"
	}
}

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// array spells the IDs as the text of a PostgreSQL array.
func (k Key) array(ids []string) string {
	if k.Numeric() {
		return "{" + strings.Join(ids, ",") + "}"
	}
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = `"` + arrayEscapes.Replace(id) + `"`
	}
	return "{" + strings.Join(quoted, ",") + "}"
}

// After is the whole test that a key comes after a storable ID, in the order of its Operand.
func (k Key) After(alias, id string) (test string, args []any) {
	forms, operand := k.Forms("?"+k.cast("")), k.Operand(alias)
	if len(forms) == 1 {
		return operand + " > " + forms[0], []any{k.value(id)}
	}
	// A row is compared with the form that it has itself, as a table keeps to one.
	first := "typeof(" + operand + ") <> 'text'"
	if k.dialect != dialect.SQLite {
		first = "length(" + operand + ") = 16"
	}
	return "(" + first + " AND " + operand + " > " + forms[0] + " OR NOT (" + first + ") AND " + operand + " > " + forms[1] + ")",
		[]any{k.value(id), k.value(id)}
}

// value returns a canonical ID as a query's argument.
func (k Key) value(id string) any {
	if !k.Numeric() || k.postgresDecimal() {
		return id
	}
	if n, err := strconv.ParseInt(id, 10, 64); err == nil {
		return n
	}
	n, _ := strconv.ParseUint(id, 10, 64)
	return n
}
