package lists

import (
	"errors"
	"testing"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/sekisho-go/sekisho"
	. "github.com/sekisho-go/sekisho/internal/suites/fixture"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

// boxedShelf has its association in an embedded struct.
type boxedShelf struct {
	ID  int64
	Box struct {
		EpisodeID int64
		Episode   *listEpisode
	} `gorm:"embedded"`
}

func (boxedShelf) TableName() string { return "shelves" }

func TestAScopeThatGORMWouldDropIsAnError(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx, authz := t.Context(), shelfWorld(t, db)
		comics, episodes := openComic.Scope(ctx, authz, mixed), listView.Scope(ctx, authz, mixed)
		within := func(scope func(*gorm.DB) *gorm.DB) func(*gorm.DB) *gorm.DB {
			return func(q *gorm.DB) *gorm.DB { return q.Scopes(scope).WithContext(ctx) }
		}
		joinComic := func(q *gorm.DB) *gorm.DB { return q.Joins("Comic") }
		for name, got := range map[string]string{
			"Preload of a join":            found[listEpisode](db.Joins("Comic").Preload("Comic", comics)),
			"in a function":                found[listEpisode](db.InnerJoins("Comic").Preload("Comic", within(within(comics)))),
			"as a handle":                  found[listEpisode](db.Joins("Comic").Preload("Comic", db.Scopes(comics))),
			"of all associations":          found[listEpisode](db.Joins("Comic").Preload(clause.Associations, comics)),
			"of a nested join":             found[shelf](db.Joins("Episode.Comic").Preload("Episode.Comic", comics)),
			"on the way to a nested join":  found[shelf](db.Joins("Episode.Comic").Preload("Episode", episodes)),
			"of an embedded struct":        found[boxedShelf](db.Preload("Box", episodes).Preload("Box.Episode")),
			"a join's conditions":          found[listEpisode](db.Joins("Comic", db.Scopes(comics))),
			"a nested join's conditions":   found[shelf](db.Joins("Episode.Comic", db.Scopes(within(comics)))),
			"a join in a subquery":         found[listEpisode](db.Where("id IN (?)", db.Model(&listEpisode{}).Select("episodes.id").InnerJoins("Comic", db.Scopes(comics).Omit("*")))),
			"a comment before the filter":  found[listEpisode](db.Scopes(listView.Scope(ctx, authz, "nobody")).Joins("JOIN departments d ON d.id = 1 -- the first")),
			"a parenthesis in a condition": found[listEpisode](db.Unscoped().Scopes(episodes).Where("id = 31) OR (id = 11")),
		} {
			wantRead(t, name, got, misuse)
		}
		for name, err := range map[string]error{
			"a join in a Preload": db.Preload("Episode", joinComic).Preload("Episode.Comic", comics).Find(&[]shelf{}).Error,
			"Scan":                db.Model(&listEpisode{}).Joins("Comic", db.Scopes(comics)).Scan(&[]listEpisode{}).Error,
			"Row":                 db.Model(&listEpisode{}).Joins("Comic", db.Scopes(comics)).Row().Scan(),
		} {
			if !errors.Is(err, sekisho.ErrMisuse) {
				t.Errorf("%s: %v", name, err)
			}
		}

		ordered := func(q *gorm.DB) *gorm.DB { return q.Order("id") }
		wantRead(t, "a Preload beyond the join", found[shelf](db.Joins("Episode").Preload("Episode.Comic", comics)), "1(11(1)) 2(21) 3(31)")
		wantRead(t, "another function", found[shelf](db.Joins("Episode").Preload("Episode", ordered)), "1(11) 2(21) 3(31)")
		err := gorm.G[shelf](db).Joins(clause.LeftJoin.Association("Episode"), nil).Preload("Episode", nil).FindInBatches(ctx, 9, func(batch []shelf, _ int) error {
			wantRead(t, "a function that cannot be run", allLoaded(batch), "1(11) 2(21) 3(31)")
			return nil
		})
		Must(0, err)
		ownWhere := db.Table("episodes")
		ownWhere.Statement.Clauses["WHERE"] = clause.Clause{Builder: func(clause.Clause, clause.Builder) {}}
		wantRead(t, "a WHERE clause with a builder of its own", found[listEpisode](ownWhere.Scopes(episodes)), misuse)
		wantRead(t, "a joined subquery", found[shelf](db.Joins("JOIN (?) e ON e.id = episode_id", db.Table("episodes").Scopes(episodes))), "1 2")
	})
}

func TestASessionKeepsItsScopeWhenItIsUsedAsAGroup(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		ctx := t.Context()
		scope := listView.Scope(ctx, listWorld(t, db), "user:7")
		for name, session := range map[string]func() *gorm.DB{
			"WithContext":   func() *gorm.DB { return db.Scopes(scope).WithContext(ctx) },
			"Session":       func() *gorm.DB { return db.Scopes(scope).Session(&gorm.Session{}) },
			"a direct call": func() *gorm.DB { return scope(db).WithContext(ctx) },
		} {
			for _, group := range []func(*gorm.DB, any, ...any) *gorm.DB{(*gorm.DB).Where, (*gorm.DB).Or, (*gorm.DB).Not, (*gorm.DB).Having} {
				v := session()
				wantRead(t, name+" as a group", found[listEpisode](group(db, v)), misuse)
				wantRead(t, name+" afterwards", found[listEpisode](v), "11 12 13")
				if err := v.Create(&listEpisode{ID: 77}).Error; !errors.Is(err, sekisho.ErrMisuse) {
					t.Errorf("%s: a write afterwards: %v", name, err)
				}
			}
		}

		shared := db.WithContext(ctx)
		subquery := func(q *gorm.DB) *gorm.DB { return q.Where("id IN (?)", scope(shared).Table("episodes").Select("id")) }
		wantRead(t, "a subquery in a group", found[listEpisode](db.Where(db.Scopes(subquery))), "11 12 13")
		wantRead(t, "the session of a direct call", found[listEpisode](shared.Where("id = 21")), "21")
	})
}
