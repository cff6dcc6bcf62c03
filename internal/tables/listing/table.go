package listing

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

const (
	namePattern = "(?:[\\pL\\pN_$]+|`[\\pL\\pN_$ -]+`|\"[\\pL\\pN_$ -]+\")"
	// restPattern is what may follow the first table: more tables, or a hint.
	restPattern = `(?:\s*,.*|\s+(?:JOIN|INNER|LEFT|CROSS|STRAIGHT_JOIN|USE|FORCE|IGNORE|INDEXED)\s.*|\s*)`
)

var (
	tablePattern = regexp.MustCompile(`(?is)^\s*(` + namePattern + `\.)?(` + namePattern + `)(?:\s+(?:AS\s+)?(` + namePattern + `))??(` + restPattern + `)$`)
	aliasPattern = regexp.MustCompile(`^` + namePattern + `$`)
	unquote      = strings.NewReplacer("`", "", `"`, "")
)

// reference is the table with which some SQL starts.
type reference struct {
	table string // as a kind declares it, or "" if the SQL starts otherwise
	alias string // as SQL
	// head is the SQL of the table and its alias, and rest what follows.
	head, rest string
}

func referenceIn(text string) reference {
	parts := tablePattern.FindStringSubmatch(text)
	if parts == nil || slices.ContainsFunc(parts[2:4], isOurs) {
		return reference{rest: text}
	}
	return reference{unquote.Replace(parts[1] + parts[2]), cmp.Or(parts[3], parts[2]), strings.TrimSuffix(text, parts[4]), parts[4]}
}

// firstTable returns the table that a FROM clause starts with.
func firstTable(stmt *gorm.Statement, from clause.From) reference {
	table := clause.Table{Name: clause.CurrentTable}
	if len(from.Tables) > 0 {
		table = from.Tables[0]
	}
	switch current := table.Name == clause.CurrentTable; {
	case current && stmt.TableExpr != nil && table.Alias != "":
		return referenceIn(stmt.TableExpr.SQL + " " + stmt.Quote(table.Alias))
	case current && stmt.TableExpr != nil:
		return referenceIn(stmt.TableExpr.SQL)
	case current:
		table.Name = stmt.Table
	}
	return referenceTo(stmt, table)
}

func referenceTo(stmt *gorm.Statement, table clause.Table) reference {
	text := stmt.Quote(table)
	if table.Alias == "" && !table.Raw && !isOurs(table.Name) && !strings.ContainsAny(table.Name, ".`\"") {
		return reference{table: table.Name, alias: text, head: text}
	}
	return referenceIn(text)
}

// aliasIn returns the name, as SQL, by which a statement knows the kind's table.
// That must be its first table: a filter on any other would pass rows by another kind's IDs.
func aliasIn(stmt *gorm.Statement, kind *schema.Kind) (string, error) {
	expression := stmt.Clauses["FROM"].Expression
	from, ok := expression.(clause.From)
	if !ok && expression != nil {
		return "", fault.Misuse("a scope cannot tell the table of a FROM clause that is a %T", expression)
	}
	first := firstTable(stmt, from)
	if first.table != kind.Table {
		return "", fault.Misuse("the scope is for the table %s, and the statement reads %.100s", kind.Table, first.head+first.rest)
	}
	return first.alias, nil
}

// isOurs finds a name that our subqueries would hide.
func isOurs(name string) bool {
	return strings.HasPrefix(strings.ToLower(strings.Trim(name, "`\"")), aliasPrefix)
}

// Condition is the filter for the caller's own SQL, in parentheses. That knows the table by an alias, or
// else by its name, and wants so many rows, or all if 0.
func (f *Filter) Condition(alias string, wanted int) (Text, error) {
	switch {
	case wanted < 0:
		return Text{}, fault.Misuse("the limit is %d, and must not be negative", wanted)
	case alias == "":
		alias = f.Dialect.Quote(f.Levels[0].Table)
	case !aliasPattern.MatchString(alias) || isOurs(alias):
		return Text{}, fault.Misuse("the alias %.60q must be one name, which does not start with %s", alias, aliasPrefix)
	}
	condition, _ := f.where(alias, wanted, false)
	return condition.between("(", ")"), nil
}
