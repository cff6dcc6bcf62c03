package scratch

import (
	"context"
	"fmt"
	"time"

	"github.com/sekisho-go/sekisho/bench/internal/world"
)

// FullEpisode is an episode with something to show.
type FullEpisode struct {
	ID          int64     `json:"id" gorm:"autoIncrement:false"`
	ComicID     int64     `json:"comic_id" gorm:"index"`
	Title       string    `json:"title" gorm:"size:100"`
	Summary     string    `json:"summary" gorm:"size:200"`
	Pages       int       `json:"pages"`
	PublishedAt time.Time `json:"published_at" gorm:"type:timestamp"`
}

// TableName is for GORM.
func (FullEpisode) TableName() string { return "full_episodes" }

// FullEpisodeOf returns the row that FullEpisodes stores under an ID.
func FullEpisodeOf(w *world.World, id int) FullEpisode {
	return FullEpisode{
		ID: int64(id), ComicID: int64(ComicOf(w, id)), Title: fmt.Sprint("Episode ", id), Pages: 10 + id%30,
		Summary:     fmt.Sprintf("The travellers reach gate %d at dusk, and find that their papers name someone else.", id),
		PublishedAt: time.Date(2020, time.January, 1, 0, id, 0, 0, time.UTC),
	}
}

// FullEpisodes is Episodes, for the table of FullEpisode.
func (d *Database) FullEpisodes(ctx context.Context, w *world.World, episodes int) error {
	if err := d.DB.WithContext(ctx).AutoMigrate(&FullEpisode{}); err != nil {
		return err
	}
	table := FullEpisode{}.TableName()
	err := d.Fill(ctx, table, "id, comic_id, title, summary, pages, published_at", episodes, func(i int) string {
		e := FullEpisodeOf(w, i+1)
		return fmt.Sprintf("%d, %d, '%s', '%s', %d, '%s'", e.ID, e.ComicID, e.Title, e.Summary, e.Pages, e.PublishedAt.Format(time.DateTime))
	})
	if err != nil {
		return err
	}
	return d.Analyze(ctx, table)
}
