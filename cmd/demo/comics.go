package main

import (
	"errors"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

func (s *server) listComics(c *gin.Context) error {
	db, err := s.visible(c)
	if err != nil {
		return err
	}
	return renderPage[comic](c, db)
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
	var updated comic
	err := s.write(c, func(tx *gorm.DB, _ *sekisho.Authorizer) error {
		if err := tx.Model(&comic{}).Where("id = ?", id).Updates(change).Error; err != nil {
			return err
		}
		return tx.Take(&updated, "id = ?", id).Error
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, updated)
	return nil
}

func (s *server) deleteComic(c *gin.Context) error {
	id := middleware.ID(c, DeleteComic)
	err := s.write(c, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		// Its staff go too, or they would have their levels on a later comic with this ID.
		if err := tx.Where("comic_id = ?", id).Delete(&staff{}).Error; err != nil {
			return err
		}
		episodes := tx.Model(&episode{}).Select("id").Where("comic_id = ?", id)
		return s.remove(c, tx, authz,
			rowsOf(Comic, &comic{}, "id = ?", id),
			rowsOf(Episode, &episode{}, "comic_id = ?", id),
			rowsOf(Term, &term{}, "episode_id IN (?)", episodes))
	})
	if err != nil {
		return err
	}
	c.Status(http.StatusNoContent)
	return nil
}
