package lists

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
)

// shelf is of no kind, and leads to kinds in each way that GORM has.
type shelf struct {
	ID        int64
	EpisodeID int64
	Episode   *listEpisode
	Comics    []listComic `gorm:"many2many:shelf_comics;joinForeignKey:ShelfID;joinReferences:ComicID"`
	Episodes  int         // a column with a table's name
}

func (shelf) TableName() string { return "shelves" }

// shelfWorld is listWorld with shelf n for episode n1, and every comic on shelf 1.
// The mixed user may view comic 1 with its episodes, and the episodes of comic 2 alone.
func shelfWorld(t testing.TB, db *gorm.DB) *sekisho.Authorizer {
	t.Helper()
	listWorld(t, db)
	listExec(t, db,
		"CREATE TABLE shelves (id bigint PRIMARY KEY, episode_id bigint, episodes integer)",
		"CREATE TABLE shelf_comics (shelf_id bigint, comic_id bigint)",
		"INSERT INTO shelves VALUES (1, 11, 3), (2, 21, 1), (3, 31, 1)",
		"INSERT INTO shelf_comics SELECT 1, id FROM comics")
	authz := Start(t, db, sekisho.Config{Operations: []sekisho.AnyOperation{listView, listOfficial, openComic}})
	listApply(t, authz, sekisho.Permission("reader", "*", "comic", "Open"), sekisho.Grant(mixed, "reader", "comic:1"),
		sekisho.Grant(mixed, "viewer", "comic:1"), sekisho.Grant(mixed, "viewer", "comic:2"))
	return authz
}

const mixed sekisho.Subject = "user:mixed"

var openComic = sekisho.Define("comic.open", listComics).Needs("comic", "Open")

// loaded spells what a read has loaded, with each thing's associations in parentheses.
func loaded(value any) string {
	nest := func(id int64, inner string) string {
		if inner == "" {
			return fmt.Sprint(id)
		}
		return fmt.Sprintf("%d(%s)", id, inner)
	}
	switch v := value.(type) {
	case shelf:
		return nest(v.ID, loaded(v.Episode)+loaded(v.Comics))
	case listEpisode:
		return nest(v.ID, loaded(v.Comic))
	case listComic:
		return nest(v.ID, loaded(v.Episodes))
	case *listEpisode:
		if v != nil {
			return loaded(*v)
		}
	case *listComic:
		if v != nil {
			return loaded(*v)
		}
	case []shelf:
		return allLoaded(v)
	case []listEpisode:
		return allLoaded(v)
	case []listComic:
		return allLoaded(v)
	}
	return ""
}

func allLoaded[T any](values []T) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = loaded(value)
	}
	slices.Sort(texts)
	return strings.Join(texts, " ")
}

// found runs a query, and spells its rows or its error.
func found[T any](query *gorm.DB) string {
	var rows []T
	err := query.Find(&rows).Error
	return spelled(rows, err)
}

func spelled[T any](rows []T, err error) string {
	if errors.Is(err, sekisho.ErrMisuse) && len(rows) == 0 {
		return misuse
	}
	if err != nil {
		return "error: " + err.Error()
	}
	return allLoaded(rows)
}

const misuse = "ErrMisuse"

func wantRead(t *testing.T, name, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %q, want %q", name, got, want)
	}
}
