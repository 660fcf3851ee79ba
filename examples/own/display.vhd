-- A countdown display with no 555, counter or decoder: one register holds the time that is left,
-- and each lamp compares it with a limit of its own. It keeps time by its own clock.
--
--   crossbuck verify site.toml --block display --rtl display.vhd --ports display.ports.toml

library ieee;
use ieee.std_logic_1164.all;

entity countdown is
  generic (
    CLOCK_HZ : positive := 20_000;
    STEP_MS  : positive := 2_500
  );
  port (
    clock    : in  std_logic;
    reset_n  : in  std_logic;
    supply   : in  std_logic_vector(1 downto 0);  -- for a train from side B, and from side A
    lamps    : out std_logic_vector(10 downto 1);
    arrows_n : out std_logic_vector(1 downto 0)
  );
end entity;

architecture rtl of countdown is
  constant STEP   : positive := CLOCK_HZ / 1000 * STEP_MS;
  constant STEADY : positive := CLOCK_HZ / 4000;  -- a supply must hold for a quarter of a millisecond

  signal caught, seen, believed : std_logic_vector(1 downto 0);
  signal left : natural range 0 to 9 * STEP;
begin
  sides : for side in 0 to 1 generate
    signal doubted : natural range 0 to STEADY;
  begin
    process (clock, reset_n)
    begin
      if reset_n = '0' then
        caught(side) <= '0';
        seen(side) <= '0';
        believed(side) <= '0';
        doubted <= 0;
      elsif rising_edge(clock) then
        caught(side) <= supply(side);
        seen(side) <= caught(side);
        if seen(side) = believed(side) then
          doubted <= 0;
        elsif doubted = STEADY - 1 then
          believed(side) <= seen(side);
          doubted <= 0;
        else
          doubted <= doubted + 1;
        end if;
      end if;
    end process;
  end generate;

  process (clock, reset_n)
  begin
    if reset_n = '0' then
      left <= 9 * STEP;
      lamps <= (others => '0');
      arrows_n <= "11";
    elsif rising_edge(clock) then
      arrows_n <= not believed;
      if believed = "00" then
        left <= 9 * STEP;
        lamps <= (others => '0');
      else
        if left > 0 then
          left <= left - 1;
        end if;
        lamps(1) <= '1';
        for lamp in 2 to 10 loop
          lamps(lamp) <= '1' when left > (lamp - 2) * STEP else '0';
        end loop;
      end if;
    end if;
  end process;
end architecture;
