{-# LANGUAGE Strict #-}
import System.Environment (getArgs)

data Row = Nil | Cons Int Row
data Rows = None | More Row Rows

safe :: Int -> Int -> Row -> Bool
safe _ _ Nil = True
safe queen distance (Cons q rest) =
  queen /= q && queen /= q + distance && queen + distance /= q && safe queen (distance + 1) rest

addSafe :: Int -> Row -> Rows -> Rows
addSafe queen row rows
  | queen == 0 = rows
  | safe queen 1 row = addSafe (queen - 1) row (More (Cons queen row) rows)
  | otherwise = addSafe (queen - 1) row rows

extend :: Int -> Rows -> Rows -> Rows
extend _ done None = done
extend size done (More row rest) = extend size (addSafe size row done) rest

solutions :: Int -> Int -> Rows
solutions _ 0 = More Nil None
solutions size queens = extend size None (solutions size (queens - 1))

len :: Rows -> Int -> Int
len None count = count
len (More _ rest) count = len rest (count + 1)

main :: IO ()
main = do
  n <- read . head <$> getArgs
  print (len (solutions n n) 0)
