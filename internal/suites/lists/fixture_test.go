package lists

import (
	"fmt"
	"slices"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/matcher"
)

var (
	listDepartments = matcher.Domain[int64]("department", "departments")
	listComics      = matcher.Domain[int64]("comic", "comics").In(listDepartments, "department_id").SoftDelete("deleted_at").Label("title")
	listEpisodes    = matcher.Resource[int64]("episode", "episodes").In(listComics, "comic_id").SoftDelete("deleted_at")

	listView      = sekisho.Define("episode.view", listEpisodes).Needs("episode", "View")
	listViewComic = sekisho.Define("comic.view", listComics).Needs("episode", "View")
	listOfficial  = sekisho.Define("episode.official", listEpisodes).Needs("episode", "View").Only(listComics.Where("official", true))
	listByComic   = sekisho.Delegate("episode.by_comic", listEpisodes, listViewComic)
)

type listComic struct {
	ID           int64
	DepartmentID *int64
	Title        string
	Official     bool
	DeletedAt    gorm.DeletedAt
	Episodes     []listEpisode `gorm:"foreignKey:ComicID"`
}

type listEpisode struct {
	ID        int64
	ComicID   *int64
	Comic     *listComic
	Title     string
	DeletedAt gorm.DeletedAt
}

func (listComic) TableName() string   { return "comics" }
func (listEpisode) TableName() string { return "episodes" }

// listWorld has episode 10c+n in comic c. User 7 may view comic 1, and user 9 everything.
func listWorld(t testing.TB, db *gorm.DB) *sekisho.Authorizer {
	t.Helper()
	listExec(t, db,
		"CREATE TABLE departments (id bigint PRIMARY KEY)",
		"CREATE TABLE comics (id bigint PRIMARY KEY, department_id bigint, title varchar(50), official boolean, deleted_at timestamp NULL)",
		"CREATE TABLE episodes (id bigint PRIMARY KEY, comic_id bigint, title varchar(50), deleted_at timestamp NULL)",
		"INSERT INTO departments VALUES (1), (2)",
		`INSERT INTO comics VALUES (1, 1, 'Night 2', true, NULL), (2, 2, '100% Day_1!', true, NULL), (3, 1, 'NIGHTS', false, NULL),
			(4, NULL, NULL, true, NULL), (5, 99, 'Night astray', true, NULL), (6, 1, 'Night gone', true, '2020-01-01')`,
		`INSERT INTO episodes (id, comic_id, title) VALUES (1, NULL, 'a'), (11, 1, 'a'), (12, 1, 'b'), (13, 1, 'b'), (21, 2, 'a'),
			(31, 3, 'a'), (41, 4, 'a'), (51, 5, 'a'), (61, 6, 'a'), (991, 99, 'a')`,
		"INSERT INTO episodes VALUES (14, 1, 'gone', '2020-01-01')")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{listView, listViewComic, listOfficial, listByComic}})
	listApply(t, authz, sekisho.Permission("viewer", "*", "episode", "View"),
		sekisho.Grant("user:7", "viewer", "comic:1"), sekisho.Grant("user:9", "viewer", "*"))
	return authz
}

func listExec(t testing.TB, db *gorm.DB, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		if err := db.Exec(statement).Error; err != nil {
			t.Fatal(err)
		}
	}
}

func listApply(t testing.TB, authz *sekisho.Authorizer, rows ...sekisho.Row) {
	t.Helper()
	Apply(t, authz, Adding(rows...))
}

// listExpect reads episodes, and compares their IDs, in any order.
func listExpect(t *testing.T, name string, query *gorm.DB, want ...int64) {
	t.Helper()
	var episodes []listEpisode
	if err := query.Find(&episodes).Error; err != nil || !slices.Equal(listIDs(episodes), want) {
		t.Errorf("%s: got %v, %v; want %v", name, listIDs(episodes), err, want)
	}
}

func listIDs(episodes []listEpisode) (ids []int64) {
	for _, episode := range episodes {
		ids = append(ids, episode.ID)
	}
	slices.Sort(ids)
	return ids
}

// listFill inserts a row for each n from first to last.
func listFill(t testing.TB, db *gorm.DB, table, columns string, first, last int) {
	t.Helper()
	numbers := fmt.Sprintf("(WITH RECURSIVE s(n) AS (SELECT %d UNION ALL SELECT n + 1 FROM s WHERE n < %d) SELECT n FROM s) s", first, last)
	if db.Name() == "mysql" { // which limits recursion
		digit := "(SELECT 0 d UNION SELECT 1 UNION SELECT 2 UNION SELECT 3 UNION SELECT 4 UNION SELECT 5 UNION SELECT 6 UNION SELECT 7 UNION SELECT 8 UNION SELECT 9)"
		sum, from := fmt.Sprint(first), "(SELECT 1) one"
		for power := 1; power <= last-first; power *= 10 {
			sum, from = fmt.Sprintf("%s + %d * t%[2]d.d", sum, power), fmt.Sprintf("%s, %s t%d", from, digit, power)
		}
		numbers = fmt.Sprintf("(SELECT %s n FROM %s) s WHERE n <= %d ORDER BY n", sum, from, last)
	}
	listExec(t, db, "INSERT INTO "+table+" SELECT "+columns+" FROM "+numbers)
}
