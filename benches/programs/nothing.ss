; Does nothing, to measure how long Chez Scheme takes to start.
(import (chezscheme))
