package main

import (
	"errors"
	"strings"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho/middleware"
)

func (s *server) listComics(c *gin.Context) error {
	return listRows[comic](s, c)
}

// validComicChange judges values only: the rule has already refused any other column.
func validComicChange(c *gin.Context) error {
	change := middleware.Change(c, UpdateComic)
	if _, ok := change["official"].(bool); !ok && change["official"] != nil {
		return errors.New("official must be true or false")
	}
	if _, ok := change["department_id"].(int64); !ok && change["department_id"] != nil {
		return errors.New("department_id must be a 64-bit integer, or null")
	}
	return validTitle(change)
}

func validTitle(change map[string]any) error {
	value, set := change["title"]
	if title, _ := value.(string); set && (strings.TrimSpace(title) == "" || strings.ContainsRune(title, 0)) {
		return errors.New("title must be a string that is not blank and holds no NUL")
	}
	return nil
}

func (s *server) updateComic(c *gin.Context) error {
	id, change := middleware.ID(c, UpdateComic), middleware.Change(c, UpdateComic)
	if official, set := change["official"]; set && official == nil {
		change["official"] = false // null takes the mark away, and was checked like any other setting
	}
	return updateRow[comic](s, c, id, change)
}

func (s *server) deleteComic(c *gin.Context) error {
	id := middleware.ID(c, DeleteComic)
	episodes := s.db.Model(&episode{}).Select("id").Where("comic_id = ?", id)
	return s.deleteRows(c,
		rowsOf(Comic, &comic{}, "id = ?", id),
		rowsOf(Episode, &episode{}, "comic_id = ?", id),
		rowsOf(Term, &term{}, "episode_id IN (?)", episodes),
		staffOf(id))
}

// staffOf removes a comic's staff, or they would have their levels on a later comic with its ID.
func staffOf(id ComicID) removal {
	return func(tx *gorm.DB) ([]string, error) {
		return nil, tx.Where("comic_id = ?", id).Delete(&staff{}).Error
	}
}
