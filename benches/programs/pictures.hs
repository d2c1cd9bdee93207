-- Pictures as functions from points to colours: composes a scene and samples it on an n by n grid.
{-# LANGUAGE Strict #-}
import Prelude hiding (cycle)
import System.Environment (getArgs)

data Colour = Colour Int Int Int
type Picture = Int -> Int -> Colour
type Region = Int -> Int -> Bool

side, half :: Int
side = 4096
half = 2048

square :: Int -> Int
square a = a * a

disc, checks :: Int -> Region
disc radius = \x y -> square (x - half) + square (y - half) <= limit
  where limit = square radius
checks width = \x y -> even (x `quot` width + y `quot` width)

without :: Region -> Region -> Region
without a b = \x y -> not (b x y) && a x y

plain :: Colour -> Picture
plain colour = \_ _ -> colour

gradient :: Picture
gradient x y = Colour (x `quot` 16) (y `quot` 16) ((x + y) `quot` 32)

mask :: Region -> Picture -> Picture -> Picture
mask region inside outside = \x y -> if region x y then inside x y else outside x y

mix :: Int -> Int -> Int -> Int
mix share a b = (a * share + b * (256 - share)) `quot` 256

blend :: Int -> Picture -> Picture -> Picture
blend share front back = \x y ->
  let Colour r1 g1 b1 = front x y
      Colour r2 g2 b2 = back x y
   in Colour (mix share r1 r2) (mix share g1 g2) (mix share b1 b2)

recolour :: (Colour -> Colour) -> Picture -> Picture
recolour f picture = \x y -> f (picture x y)

cycle :: Colour -> Colour
cycle (Colour r g b) = Colour g b (255 - r)

turn, shear :: Picture -> Picture
turn picture = \x y -> picture y $! side - 1 - x
shear picture = \x y -> (picture $! (x + y `quot` 3) `rem` side) y

beside, above :: Picture -> Picture -> Picture
beside left right = \x y ->
  if x < half then let u = 2 * x in left u y else let u = 2 * (x - half) in right u y
above top bottom = \x y -> if y < half then top x $! 2 * y else bottom x $! 2 * (y - half)

scene :: Int -> Picture
scene 0 = mask (checks 300) gradient (plain (Colour 200 40 90))
scene depth = mask ring (blend (60 + 20 * depth) tiles (turn inner)) tiles
  where
    inner = scene (depth - 1)
    tiles = above (beside inner (turn inner)) (beside (recolour cycle inner) (shear inner))
    ring = without (disc (1200 + 100 * depth)) (disc (150 * depth))

brightness :: Colour -> Int
brightness (Colour r g b) = 3 * r + 6 * g + b

sumBelow :: Int -> (Int -> Int) -> Int -> Int
sumBelow 0 _ total = total
sumBelow count f total = sumBelow (count - 1) f (total + f (count - 1))

main :: IO ()
main = do
  n <- read . head <$> getArgs
  let picture = scene 6
      sample row column = brightness (picture (column * side `quot` n) (row * side `quot` n))
  print (sumBelow n (\row -> sumBelow n (sample row) 0) 0)
