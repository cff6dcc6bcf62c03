package drive

import (
	"context"
	"fmt"
	"strconv"
	"strings"

	"gorm.io/gorm"
)

// MembersTable names the table of this drive's members. The others are workspaces, folders, documents, team_members and shares.
func (d Drive) MembersTable() string { return "members_" + strconv.Itoa(d.Members) }

// table has a row for each number n from 0. Its values are SQL, in which DIV divides integers.
type table struct {
	name, columns string
	rows          int
	values        string
	indexes       []string
}

// tables have the indexes that docs/table-grants.md asks for.
func (d Drive) tables() []table {
	return []table{
		{"workspaces", "id bigint PRIMARY KEY", d.Workspaces, "n + 1", nil},
		{
			"folders", "id bigint PRIMARY KEY, parent_id bigint, workspace_id bigint", d.Folders,
			fmt.Sprintf("n + 1, CASE WHEN n %% %d > 0 THEN n END, CASE WHEN n %% %[1]d = 0 THEN n DIV %[1]d %% %d + 1 END", Depth, d.Workspaces),
			[]string{"parent_id", "workspace_id"},
		},
		{
			"documents", "id bigint PRIMARY KEY, folder_id bigint NOT NULL, owner_id bigint NOT NULL", d.Documents,
			fmt.Sprintf("n + 1, n %% %d + 1, CASE WHEN (n + 1 + n DIV %[1]d) %% 2 = 0 THEN %d ELSE %d + n DIV 2 %% %d END", d.Folders, BigOwner, FirstUser, d.Users),
			[]string{"folder_id", "owner_id"},
		},
		{
			d.MembersTable(), "user_id bigint, workspace_id bigint, level integer NOT NULL, PRIMARY KEY (user_id, workspace_id)", d.Members,
			fmt.Sprintf("%d + n, n %% %d + 1, n DIV %[2]d %% 2 + 1", FirstUser, d.Workspaces),
			[]string{"workspace_id"},
		},
		{
			"team_members", "user_id bigint, team_id bigint, PRIMARY KEY (user_id, team_id)", teamsOfUser * d.Users,
			fmt.Sprintf("%d + n DIV %d, n %% %d + 1", FirstUser, teamsOfUser, d.Teams),
			[]string{"team_id"},
		},
		{
			"shares", "folder_id bigint, team_id bigint, PRIMARY KEY (folder_id, team_id)", d.Folders / Depth,
			fmt.Sprintf("n * %d + n %% %[1]d + 1, n %% %d + 1", Depth, d.Teams),
			[]string{"team_id"},
		},
	}
}

// Fill makes the tables on any of the databases. It leaves alone each that is there, with the right number of rows.
func (d Drive) Fill(ctx context.Context, db *gorm.DB) error {
	db = db.WithContext(ctx)
	for _, t := range d.tables() {
		var present int64
		if db.Migrator().HasTable(t.name) {
			if err := db.Table(t.name).Count(&present).Error; err != nil {
				return err
			}
		}
		if present == int64(t.rows) {
			continue
		}
		for _, statement := range t.statements(db.Name()) {
			if err := db.Exec(statement).Error; err != nil {
				return fmt.Errorf("filling %s: %w", t.name, err)
			}
		}
	}
	return nil
}

// statements add the indexes last, which is much quicker.
func (t table) statements(dialect string) []string {
	values := t.values
	if dialect != "mysql" {
		values = strings.ReplaceAll(values, "DIV", "/")
	}
	statements := []string{
		"DROP TABLE IF EXISTS " + t.name,
		"CREATE TABLE " + t.name + " (" + t.columns + ")",
		"INSERT INTO " + t.name + " SELECT " + values + " FROM " + numbers(t.rows) + " ORDER BY n",
	}
	for _, column := range t.indexes {
		statements = append(statements, fmt.Sprintf("CREATE INDEX %s_%s ON %[1]s (%[2]s)", t.name, column))
	}
	return append(statements, map[string]string{"mysql": "ANALYZE TABLE ", "postgres": "VACUUM ANALYZE ", "sqlite": "ANALYZE "}[dialect]+t.name)
}

// numbers has a column n that counts from 0, in SQL that every database reads.
func numbers(count int) string {
	digits := "(SELECT 0 AS d UNION ALL SELECT " + strings.Join(strings.Split("123456789", ""), " UNION ALL SELECT ") + ")"
	var terms, tables []string
	for unit := 1; unit < count || unit == 1; unit *= 10 {
		terms, tables = append(terms, fmt.Sprintf("%d * d%[1]d.d", unit)), append(tables, fmt.Sprint(digits, " d", unit))
	}
	return fmt.Sprintf("(SELECT %s AS n FROM %s) numbers WHERE n < %d", strings.Join(terms, " + "), strings.Join(tables, " CROSS JOIN "), count)
}
