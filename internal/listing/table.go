package listing

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho/internal/dialect"
	"github.com/sekisho-go/sekisho/internal/fault"
	"github.com/sekisho-go/sekisho/internal/schema"
)

const (
	namePattern = "(?:[\\pL\\pN_$]+|`[\\pL\\pN_$ -]+`|\"[\\pL\\pN_$ -]+\")"
	// restPattern is what may follow the first table: more tables, or a hint.
	restPattern = `(?:\s*,.*|\s+(?:JOIN|INNER|LEFT|CROSS|STRAIGHT_JOIN|USE|FORCE|IGNORE|INDEXED)\s.*|\s*)`
)

var (
	firstTable = regexp.MustCompile(`(?is)^\s*(` + namePattern + `\.)?(` + namePattern + `)(?:\s+(?:AS\s+)?(` + namePattern + `))??` + restPattern + `$`)
	unquote    = strings.NewReplacer("`", "", `"`, "")
)

// aliasIn returns the name, as SQL, by which a statement knows the kind's table.
// That must be its first table: a filter on any other would pass rows by another kind's IDs.
func aliasIn(stmt *gorm.Statement, d dialect.Dialect, kind *schema.Kind) (string, error) {
	table := clause.Table{Name: clause.CurrentTable}
	switch from := stmt.Clauses["FROM"].Expression.(type) {
	case nil:
	case clause.From:
		if len(from.Tables) > 0 {
			table = from.Tables[0]
		}
	default:
		return "", fault.Misuse("a scope cannot tell the table of a FROM clause that is a %T", from)
	}

	var text string
	switch current := table.Name == clause.CurrentTable; {
	case current && stmt.TableExpr == nil && table.Alias == "" && stmt.Table == kind.Table && !isOurs(stmt.Table):
		return d.Quote(stmt.Table), nil
	case current && stmt.TableExpr != nil:
		text = stmt.TableExpr.SQL
		if table.Alias != "" {
			text += " " + stmt.Quote(table.Alias)
		}
	case current:
		table.Name = stmt.Table
		fallthrough
	default:
		text = stmt.Quote(table)
	}

	parts := firstTable.FindStringSubmatch(text)
	if parts == nil || unquote.Replace(parts[1]+parts[2]) != kind.Table || slices.ContainsFunc(parts[2:], isOurs) {
		return "", fault.Misuse("the scope is for the table %s, and the statement reads %.100s", kind.Table, text)
	}
	return cmp.Or(parts[3], parts[2]), nil
}

// isOurs finds a name that our subqueries would hide.
func isOurs(name string) bool {
	return strings.HasPrefix(strings.ToLower(strings.Trim(name, "`\"")), aliasPrefix)
}
