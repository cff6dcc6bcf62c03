package schema

import (
	"encoding/json"
	"strconv"
	"strings"

	"github.com/sekisho-go/sekisho/internal/dialect"
)

// listShapes are the sizes of list that have a statement of their own. A list is
// padded to the next, so that the number of prepared statements has a bound.
var listShapes = [...]int{1, 8, 64}

const noShape = -1

// keyList is the SQL that matches a key against some IDs.
type keyList struct {
	test  string // follows the column
	args  []any
	shape int // in listShapes, if the text is the same for every list of that shape
}

// list matches a column against canonical IDs.
func listOf(d dialect.Dialect, t KeyType, ids []string, reusable bool) keyList {
	if d == dialect.Postgres {
		return postgresList(t, ids)
	}
	if t.Numeric() && !reusable {
		return inlineList(ids)
	}
	for shape, size := range listShapes {
		if len(ids) <= size {
			return boundList(t, ids, size, shape)
		}
	}
	switch {
	case t.Numeric():
		return inlineList(ids)
	case d == dialect.SQLite: // its driver binds n arguments in quadratic time
		array, _ := json.Marshal(ids) // cannot fail on strings
		return keyList{" IN (SELECT value FROM json_each(?))", []any{string(array)}, noShape}
	default:
		return boundList(t, ids, len(ids), noShape)
	}
}

// inlineList takes integers, whose canonical spelling is digits alone.
func inlineList(ids []string) keyList {
	return keyList{" IN (" + strings.Join(ids, ",") + ")", nil, noShape}
}

func boundList(t KeyType, ids []string, size, shape int) keyList {
	args := make([]any, size)
	for i := range args {
		args[i] = t.Value(ids[min(i, len(ids)-1)])
	}
	if size == 1 {
		return keyList{" = ?", args, shape}
	}
	return keyList{" IN (?" + strings.Repeat(",?", size-1) + ")", args, shape}
}

// postgresList passes one array, so every list shares a statement, which the driver keeps.
func postgresList(t KeyType, ids []string) keyList {
	parameter := "?"
	if t.Numeric() { // the cast lets an ID exceed a narrower column
		parameter += "::bigint"
	}
	if len(ids) == 1 {
		return keyList{" = " + parameter, []any{t.Value(ids[0])}, noShape}
	}
	if t.Numeric() {
		parameter += "[]"
	}
	return keyList{" = ANY(" + parameter + ")", []any{t.PostgresArray(ids)}, noShape}
}

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// PostgresArray spells canonical IDs as the text of an array.
func (t KeyType) PostgresArray(ids []string) string {
	if t.Numeric() {
		return "{" + strings.Join(ids, ",") + "}"
	}
	quoted := make([]string, len(ids))
	for i, id := range ids {
		quoted[i] = `"` + arrayEscapes.Replace(id) + `"`
	}
	return "{" + strings.Join(quoted, ",") + "}"
}

// Value returns a canonical ID as a query's argument.
func (t KeyType) Value(id string) any {
	if !t.Numeric() {
		return id
	}
	if n, err := strconv.ParseInt(id, 10, 64); err == nil {
		return n
	}
	n, _ := strconv.ParseUint(id, 10, 64)
	return n
}
