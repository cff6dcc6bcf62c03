package sekisho_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/glebarez/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

type (
	Comic struct {
		ID       int64
		Episodes []Episode
	}
	Episode struct {
		ID, ComicID int64
		Comic       *Comic
	}
)

var (
	Comics      = matcher.Domain[int64]("comic", "comics")
	Episodes    = matcher.Resource[int64]("episode", "episodes").In(Comics, "comic_id")
	ViewComic   = sekisho.Define("comic.view", Comics).Needs("comic", "View")
	ViewEpisode = sekisho.Define("episode.view", Episodes).Needs("episode", "View")
)

func (e Episode) String() string { return fmt.Sprint(e.ID) }

// openComics has episodes 11 and 12 in comic 1, and 21 in comic 2. User 7 may view comic 1.
func openComics(ctx context.Context) (db *gorm.DB, authz *sekisho.Authorizer, closeAll func()) {
	db = must(gorm.Open(sqlite.Open(":memory:"), &gorm.Config{Logger: logger.Discard}))
	pool := must(db.DB())
	pool.SetMaxOpenConns(1) // each connection would have a database of its own
	must(0, db.AutoMigrate(&Comic{}, &Episode{}))
	must(0, db.Create([]Comic{{1, []Episode{{ID: 11}, {ID: 12}}}, {2, []Episode{{ID: 21}}}}).Error)
	authz = must(sekisho.New(ctx, db, sekisho.Config{Operations: []sekisho.AnyOperation{ViewComic, ViewEpisode}}))
	must(authz.Apply(ctx, sekisho.Change{Add: []sekisho.Row{
		sekisho.Permission("viewer", "*", "comic", "View"),
		sekisho.Permission("viewer", "*", "episode", "View"),
		sekisho.Grant(sekisho.User(7), "viewer", "comic:1"),
	}}))
	return db, authz, func() { must(0, errors.Join(authz.Close(), pool.Close())) }
}

func ExampleAuthorizer_Visible() {
	ctx, user := context.Background(), sekisho.User(7)
	db, authz, closeAll := openComics(ctx)
	defer closeAll()

	visible := authz.Visible(ctx, db, user, ViewComic, ViewEpisode)

	var episodes []Episode
	err := visible.Joins("Comic").Order("episodes.id").Limit(50).Find(&episodes).Error
	fmt.Println("a page:", episodes, err)

	var comics []Comic
	withEpisodes := visible.Model(&Episode{}).Select("comic_id")
	err = visible.Where("id IN (?)", withEpisodes).Preload("Episodes").Find(&comics).Error
	fmt.Println("comics:", comics, err)

	err = visible.Raw("SELECT * FROM episodes").Scan(&episodes).Error
	fmt.Println("what it cannot filter is a mistake:", errors.Is(err, sekisho.ErrMisuse))

	// Output:
	// a page: [11 12] <nil>
	// comics: [{1 [11 12]}] <nil>
	// what it cannot filter is a mistake: true
}

func ExampleOperation_Scope() {
	ctx, user := context.Background(), sekisho.User(7)
	db, authz, closeAll := openComics(ctx)
	defer closeAll()

	scope := ViewEpisode.Scope(ctx, authz, user)

	var episodes []Episode
	err := db.WithContext(ctx).Scopes(scope).Order("id").Limit(50).Find(&episodes).Error
	fmt.Println("a page:", episodes, err)

	err = db.Scopes(scope).Where("id = 21").Or("id = 11").Find(&episodes).Error
	fmt.Println("with Or:", episodes, err)

	var comics []Comic
	err = db.Preload("Episodes", scope).Find(&comics).Error
	fmt.Println("every comic, with the visible episodes:", comics, err)

	err = db.Scopes(scope).Save(&Episode{ID: 21, ComicID: 1}).Error
	fmt.Println("a write is a mistake:", errors.Is(err, sekisho.ErrMisuse))

	// Output:
	// a page: [11 12] <nil>
	// with Or: [11] <nil>
	// every comic, with the visible episodes: [{1 [11 12]} {2 []}] <nil>
	// a write is a mistake: true
}
